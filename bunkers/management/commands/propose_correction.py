from pathlib import Path
from typing import Any

import msgspec
from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor, day, file_bytes, pair
from audit.refusals import Refusal
from bunkers.engine.corrections import fixes_from
from bunkers.management.previews import preview
from bunkers.selectors import market
from bunkers.services import corrections

_DATED = {
    "value": "value",
    "judgement": "judgement",
    "methodology": "methodology",
    "recalculate": "engine",
    "withdraw": "withdrawal",
}


class Command(ShellCommand):
    help = "Propose a correction. Prints its id; the preview goes to standard error."

    def add_arguments(self, parser: CommandParser) -> None:
        what = parser.add_argument_group("what to fix").add_mutually_exclusive_group(required=True)
        what.add_argument("--deal", metavar="REF", help="a deal; --set its fields, or cancelled=true")
        what.add_argument(
            "--add-deal", metavar="REF", help="a deal received before publication and recorded after it"
        )
        what.add_argument(
            "--decision",
            metavar="REF",
            help="a decision on this deal; --set kind, reason, rationale, despite, twin, reverses",
        )
        what.add_argument("--rationale", metavar="ID", help="the wording of this decision; --set rationale")
        what.add_argument(
            "--value", metavar="SERIES", help="an external value on --date; --set value, low, high, period"
        )
        what.add_argument(
            "--judgement",
            metavar="SERIES",
            help="a judgement on --date; --set value, low, high, period, basis, rationale, withdrawn",
        )
        what.add_argument(
            "--methodology", metavar="SERIES", help="the version in force on --date; --set its keys, in TOML"
        )
        what.add_argument(
            "--recalculate", metavar="SERIES", help="work --date to --to out again with the present engine"
        )
        what.add_argument("--withdraw", metavar="SERIES", help="withdraw the prices of --date to --to")
        what.add_argument("--fixes", type=Path, metavar="FILE", help="a JSON list of several fixes")
        parser.add_argument(
            "--set", type=pair, action="append", default=[], metavar="FIELD=VALUE", help="may be repeated"
        )
        parser.add_argument(
            "--source", default="", metavar="COMPANY", help="where several sources use the REF"
        )
        parser.add_argument("--date", type=day, metavar="D")
        parser.add_argument("--to", type=day, metavar="D")
        parser.add_argument(
            "--reason", required=True, metavar="GROUND", help="clerical, calculation or methodology"
        )
        parser.add_argument("--note", required=True, metavar="TEXT", help="the public rationale")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        correction = corrections.propose_correction(
            ground=options["reason"],
            rationale=options["note"],
            fixes=fixes_from(self._from_file(options["fixes"]) if options["fixes"] else [self._fix(options)]),
            actor=acting(options),
            now=timezone.now(),
        )
        self.say(preview(correction))
        self.stdout.write(str(correction.id))

    def _from_file(self, path: Path) -> Any:
        try:
            return msgspec.json.decode(file_bytes(path, 10 * 2**20).removeprefix(b"\xef\xbb\xbf"))
        except (msgspec.DecodeError, UnicodeError) as error:
            raise Refusal(f"{path} is not JSON: {error}.") from None

    def _fix(self, options: dict[str, Any]) -> dict[str, Any]:
        fields: dict[str, Any] = dict(options["set"])
        if ref := options["deal"] or options["add_deal"] or options["decision"]:
            deal = market.deal_with_ref(ref, options["source"]).id
            if options["deal"]:
                return {"fix": "deal", "deal": deal, "changes": fields}
            if "despite" in fields:
                fields["despite"] = fields["despite"].split(",")
            return {"fix": "decision" if options["decision"] else "added_deal", "deal": deal, **fields}
        if options["rationale"]:
            return {"fix": "rationale", "decision": options["rationale"], **fields}
        flag = next((flag for flag in _DATED if options[flag]), None)
        if flag is None or not options["date"]:
            raise Refusal("Name the series, and give the day with --date.")
        if flag == "methodology":
            fields = {"keys": "\n".join(f"{key} = {value}" for key, value in fields.items())}
        if options["to"]:
            fields["to"] = options["to"]
        return {"fix": _DATED[flag], "series": options[flag], "date": options["date"], **fields}

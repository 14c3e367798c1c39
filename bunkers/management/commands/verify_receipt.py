from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, add_keys, file_bytes, verifier_keys
from bunkers.engine import receipts

MOST_BYTES = 500 * 2**20


class Command(ShellCommand):
    help = (
        "Check a receipt's signature and proofs, and recalculate its price. It needs no store and no network."
    )
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_keys(parser)

    def run(self, **options: Any) -> None:
        head, price, sign_off, case, result, entries = receipts.verify(
            file_bytes(options["file"], MOST_BYTES), verifier_keys(options)
        )
        data = price.data
        name = " ".join(filter(None, (data["series"], data.get("period"))))
        figure = f"is {data['value']} {case.rules.unit}" if result else "is withdrawn"
        ends = f" ({data['low']} to {data['high']})" if "low" in data else ""
        lines = [
            f"Verified: {name} of {data['date']}, revision {data['revision']}, {figure}{ends}.",
            f"Its {entries} entries are in the log {head.origin}, signed at size {head.size:,}.",
            f"Editor {sign_off.by.id} signed it off at {sign_off.at:%Y-%m-%d %H:%M:%S} UTC.",
            *(
                ("Recalculated from those entries:", *(f"  {line}" for line in result.explanation))
                if result
                else ()
            ),
            "A receipt cannot show:",
            *(f"  {line}" for line in receipts.CANNOT_SHOW),
        ]
        self.stdout.write("\n".join(lines))

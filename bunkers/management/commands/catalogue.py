from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors import readiness
from bunkers.engine.methodology import market_of, to_data
from bunkers.management import arguments
from bunkers.selectors import catalogue


class Command(ShellCommand):
    help = "List the store's series, or with no store, those of the built-in catalogue."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_catalogue(parser)
        parser.add_argument(
            "--series", action="append", metavar="CODE", help="only this series; may be repeated"
        )
        parser.add_argument("--report", help="only the series of this report")
        parser.add_argument("--json", action="store_true", help="print each series with all its rules")

    def run(self, **options: Any) -> None:
        stored = not options["catalogue"] and readiness.has_store()
        if stored:
            readiness.check_store()
        elif not options["catalogue"]:
            self.say("There is no store, so this is the built-in catalogue.")
        book = catalogue.current() if stored else arguments.offered_catalogue(options)
        today = timezone.now().date()
        versions = [book.describing(code, today) for code in options["series"] or sorted(book.versions)]
        if options["report"]:
            versions = [
                each for each in versions if book.report(options["report"]).code in each.rules.reports
            ]
        if options["json"]:
            self.print_json(
                {
                    "code": each.series,
                    "from": each.applies_from and str(each.applies_from),
                    "ended": each.ended,
                    **to_data(each.rules),
                }
                for each in versions
            )
            return
        rows = []
        for each in versions:
            rules, market = each.rules, market_of(each.rules)
            read = f"{'/'.join(market.locations)} {market.grade} {market.basis}" if market else ""
            rows.append(
                (
                    each.series,
                    rules.name,
                    "ended" if each.ended else rules.method,
                    rules.unit,
                    read,
                    ", ".join(rules.reports),
                )
            )
        self.print_table(("Series", "Name", "Method", "Unit", "Market", "Reports"), rows)

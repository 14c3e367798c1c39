from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR
from bunkers.engine import periods
from bunkers.engine.drafts import joint_digest
from bunkers.management import arguments, tables
from bunkers.selectors import assessments
from bunkers.services import drafts


class Command(ShellCommand):
    help = "Draft everything that is due, inputs before what derives from them."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser)
        parser.add_argument("--json", action="store_true")

    def run(self, **options: Any) -> None:
        days, series = periods.days(*arguments.days(options)), options["series"]
        rows, digests = [], []
        with self.progress("Assessing") as progress:
            for done, day in enumerate(days, 1):
                for draft in assessments.published_on(day, series):
                    rows += tables.rows_of(draft, published=True, digest=draft.digest)
                for draft in drafts.assess_day(day=day, series=series, actor=OPERATOR, now=timezone.now()):
                    if series is None or draft.series in series:
                        rows += tables.rows_of(draft, published=False, digest=draft.digest)
                        digests.append(draft.digest)
                progress(done, len(days))
        tables.print_drafts(self, rows, as_json=options["json"])
        if digests:
            self.say(f"To sign exactly these drafts, give sign_off --expect {joint_digest(digests)}")

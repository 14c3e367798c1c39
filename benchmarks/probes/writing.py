"""The days after a store's last: their sheets, and the work of publishing one."""

import time
from datetime import date
from itertools import count as counting
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from audit.selectors import people
from audit.selectors.people import OPERATOR, Actor
from audit.services.people import issue_token
from benchmarks.probes import filling, reading
from benchmarks.sizes import NEXT_DAY
from bunkers.demo import sheets
from bunkers.demo.inputs import Inventor
from bunkers.engine.market import Submission
from bunkers.selectors import catalogue
from bunkers.services import drafts, market, prices, values


def new_deals(count: int) -> list[Submission]:
    inventor = Inventor(catalogue.current())
    days = map(date.fromordinal, counting(NEXT_DAY.toordinal()))
    return list(islice((deal for day in days for deal in inventor.deals(day)), count))


def deal_sheet(*, count: int, path: str) -> dict[str, Any]:
    Path(path).write_bytes(sheets.of_deals(new_deals(count)))
    return {}


def day_sheets(*, whole: bool, clients: int) -> dict[str, Any]:
    """Write the next day's sheets to the home folder, and find what its readers and its editor need."""
    inventor = Inventor(book := catalogue.current())
    codes = filling.series(book, whole)
    (settings.HOME / "deals.csv").write_bytes(sheets.of_deals(inventor.deals(NEXT_DAY, codes)))
    (settings.HOME / "values.csv").write_bytes(sheets.of_values(inventor.values(NEXT_DAY, codes)))
    # The rate limit is for each token, so each client has its own.
    issued = {"user": people.named("client"), "actor": OPERATOR, "now": timezone.now()}
    tokens = [issue_token(name=f"benchmark {number}", **issued)[1] for number in range(clients)]
    return {"tokens": tokens, "cursor": reading.recent_cursor(), "series": [] if whole else sorted(codes)}


def assess_and_sign(*, whole: bool) -> dict[str, Any]:
    inventor, now = Inventor(book := catalogue.current()), timezone.now()
    codes = filling.series(book, whole)
    reporter, editor = (Actor(people.named(name), "shell") for name in ("reporter", "editor"))
    values.enter_values(observations=inventor.values(NEXT_DAY, codes), actor=reporter, now=now)
    market.enter_deals(submissions=inventor.deals(NEXT_DAY, codes), actor=reporter, now=now)
    began = time.perf_counter()
    drafted = drafts.assess_day(day=NEXT_DAY, series=codes, actor=reporter, now=now)
    digests = {draft.series: draft.digest for draft in drafted}
    signing = prices.sign_off_day(day=NEXT_DAY, digests=digests, actor=editor, now=now)
    seconds = time.perf_counter() - began
    assert not signing.refused, [(code, why.details) for code, _, why in signing.refused]
    return {"seconds": seconds, "signed": len(signing.signed)}

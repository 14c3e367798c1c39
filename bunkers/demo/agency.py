"""The demonstration agency: a month of headline prices, two days of every report, and a day to finish."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta

from django.db import connection, transaction

from audit.models import LogHead
from audit.refusals import Cause, Refusal
from audit.selectors import log
from audit.selectors import people as staff
from audit.selectors.people import OPERATOR, SCHEDULE
from audit.services import jobs, people
from audit.services.log import writing
from bunkers.catalogue import loader
from bunkers.catalogue.catalogue import Catalogue
from bunkers.demo import affairs
from bunkers.demo.diary import FLAGSHIP, Diary
from bunkers.demo.office import CAST, Office, hire
from bunkers.demo.stories import Stories
from bunkers.engine import periods
from bunkers.engine.methodology import Average, Curve
from bunkers.services import store

HEADLINES = (
    FLAGSHIP, "singapore.hsfo380.dob", "singapore.mgo.dob", "fujairah.vlsfo.dob", "zhoushan.vlsfo.dob",
    "ara.vlsfo.dob", "rotterdam.hsfo.vwa", "houston.vlsfo.exwharf", "singapore.vlsfo.weekly",
    "ara.vlsfo.weekly.mmbtu", "ara.vlsfo.co2",
)  # fmt: skip
_DAY = timedelta(days=1)
_HEADLINE_HISTORY = timedelta(days=335)
_AVERAGED_HISTORY = timedelta(days=100)
_OTHER_HISTORY = timedelta(days=14)


def is_built() -> bool:
    """Whether the store holds a demonstration already. Refuses one that holds anything else."""
    has_tables = LogHead._meta.db_table in connection.introspection.table_names()
    if not (has_tables and LogHead.objects.exists()):
        return False
    if not log.is_demonstration():
        raise Refusal("That folder holds a real store. Give the demonstration a new one.", Cause.CONFLICT)
    return True


@transaction.atomic
def build(*, now: datetime, progress: Callable[[int, int], None]) -> Diary:
    """Fill an empty store, whole or not at all. `progress` is told the days done, and how many there are."""
    book = loader.load(loader.built_in())
    diary = Diary.until(now, book)
    first = diary.signed[0]
    opens = datetime.combine(first, time(), UTC)
    store.open_store(offered=book, demonstration=True, actor=OPERATOR, now=opens)
    hire(now=opens)
    office = Office(opens=opens, present=now)
    stories = Stories(office, diary)
    affairs.plan(office, diary)
    headlines = book.upstream(HEADLINES)
    history = office.inventor.history(first - _HEADLINE_HISTORY, first - _DAY, headlines)
    office.import_history(history, "headline-prices.csv")
    office.stock(periods.days(first - _OTHER_HISTORY, first - _DAY), headlines)
    days = periods.days(first, now.astimezone(UTC).date())
    for done, day in enumerate(days):
        progress(done, len(days))
        if day == diary.whole:
            _take_on_the_rest(office, day, book.versions.keys() - headlines)
        if day.weekday() < 5:
            office.work(day, headlines if day < diary.whole else book.order, sign=day < diary.open)
        office.end_day(day)
    office.wait_until(now)
    stories.finish()
    # The schedule goes on from its last job. With none, it would draft every series back to the first day.
    with writing(SCHEDULE, now):
        jobs.ask("draft", key="draft:demonstration", day=diary.open.isoformat(), series=[FLAGSHIP], now=now)
    office.work_off()
    return diary


def tokens(*, now: datetime) -> dict[str, str]:
    """A new token for each of the cast who is still active."""
    users = (user for user in map(staff.named, CAST) if user.is_active)
    return {
        user.username: people.issue_token(user=user, name="demonstration", actor=OPERATOR, now=now)[1]
        for user in users
    }


def _take_on_the_rest(office: Office, day: date, codes: set[str]) -> None:
    """The other series arrive with a little history, and with enough for each average to be whole."""
    book, last = office.book, day - _DAY
    office.wait_until(datetime.combine(day, time(), UTC))
    averaged = _long_averaged(book) & codes
    spot = codes - book.downstream(each.series for each in book if isinstance(each.rules, Curve))
    start = day - _OTHER_HISTORY
    history = office.inventor.history(day - _AVERAGED_HISTORY, start - _DAY, averaged)
    history += office.inventor.history(start, last, spot)
    office.import_history((each for each in history if each.series in codes), "other-prices.csv")
    office.stock(periods.days(day - timedelta(days=7), last), book.upstream(spot) & codes)


def _long_averaged(book: Catalogue) -> set[str]:
    averages = (each.rules for each in book if isinstance(each.rules, Average))
    return {rules.of for rules in averages if rules.period != "week"}

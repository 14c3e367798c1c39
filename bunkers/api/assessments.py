"""The day's board, what people add to a draft, and sign-off."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from operator import itemgetter

from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, stated
from bunkers.api.kit.roots import Error, Roots, as_error, where
from bunkers.api.market import by_name
from bunkers.api.people import Person, author
from bunkers.api.prices import Price, read
from bunkers.api.values import FigureInput
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.cases import Status
from bunkers.engine.market import Observation
from bunkers.selectors import catalogue
from bunkers.services import assessments as service
from bunkers.services import prices as signing

roots = Roots()
EDITING = [Role.EDITOR]


@output
class PeriodFigures:
    """One period's figures, as last drafted or published."""

    period: str | None = about("The period.", itemgetter("period"), blank=True)
    basis: str = about("What made it.", itemgetter("basis"))
    value: Decimal | None = about("The price, or the midpoint of a range.", itemgetter("value"))
    low: Decimal | None = about("The low of a range.", itemgetter("low"))
    high: Decimal | None = about("The high of a range.", itemgetter("high"))
    volume: Decimal | None = about("The volume.", itemgetter("volume"))


@output
class SeriesDay:
    """An assessment, by its series and date."""

    series: str = about("The series' code.", itemgetter(0))
    date: dt.date = about("The assessment date.", itemgetter(1))


@output
class Assessment:
    """One series on one day, as it was last drafted or published. `draft` works it out in full."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    state: str = about(f"{choices(models.Assessment.State)}.")
    status: str = about(f"{choices(Status)}.")
    digest: str = about("What to give to `signOff`.")
    figures: list[PeriodFigures] = about("One for each period.", length=2)
    problems: list[str] = about("Why it is not ready, in words.")
    waits_for: list[SeriesDay] = about("Its unsigned inputs.")
    no_price_reason: str | None = about("Why the day has no price.", blank=True)
    sign_off: ID | None = about("The sign-off that stands.", "sign_off_id")


@output
class Judgement:
    """A reporter's price for one period."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    period: str | None = about("The period.", blank=True)
    value: Decimal = about("The price, or the midpoint of a range.")
    low: Decimal | None = about("The low of a range.")
    high: Decimal | None = about("The high of a range.")
    basis: str = about(f"{choices(JUDGEMENT_BASES)}.")
    rationale: str = about("Why, in public.")
    note: str | None = about("A sealed note.", blank=True)
    withdrawn: bool = about("Whether it was withdrawn.")
    recorded_by: Person | None = author("Who first gave it.")


@output
class Analysis:
    """An editor's written answer to a key source or an abnormal move."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    digest: str = about("The draft that it holds for.")
    flag: str = about("The flag that it answers.")
    text: str = about("The analysis, which is sealed.")
    recorded_at: dt.datetime = about("When it was written.")
    recorded_by: Person | None = author("Who wrote it.")


@output
class Unsigned(SeriesDay):
    """An assessment that could not be signed."""

    error: Error = about("Why not.", lambda unsigned: as_error(unsigned[2]))


@output
class Signing:
    """What came of signing several assessments."""

    published: list[Price] = about("The prices that were published.", itemgetter(0), length=100)
    refused: list[Unsigned] = about("What was left unsigned.", itemgetter(1))


@given
class SeenDraft:
    """A draft that you saw."""

    series: str = about("The series' code.")
    digest: str = about("Its digest.")


def _published(signed: Sequence[models.SignOff]) -> object:
    days = {each.date for each in signed}
    return read(models.Price.objects.filter(date__in=days, sign_off__in=signed).order_by("id"), None)


@roots.listing(Assessment, STAFF)
def assessments(
    caller: Caller,
    from_: dt.date | None = None,
    to: dt.date | None = None,
    series: list[str] | None = None,
    report: str | None = None,
    state: str | None = None,
    status: str | None = None,
) -> object:
    """The board: what has been drafted or published, the latest day first and then by series.

    status: Only those with this status.
    """
    book, found = catalogue.current(), models.Assessment.objects.order_by("-date", "series")
    if report is not None:
        code = book.report(report).code
        found = found.filter(series__in={each.series for each in book if code in each.rules.reports})
    codes = series and [book.known(code) for code in series]
    return where(found, date__gte=from_, date__lte=to, series__in=codes, state=state, status=status)


@roots.listing(Judgement, STAFF)
def judgements(
    caller: Caller, series: str | None = None, from_: dt.date | None = None, to: dt.date | None = None
) -> object:
    """Judgements, newest first."""
    return where(models.Judgement.objects.order_by("-id"), series=series, date__gte=from_, date__lte=to)


@roots.listing(Analysis, STAFF)
def analyses(
    caller: Caller, series: str | None = None, from_: dt.date | None = None, to: dt.date | None = None
) -> object:
    """Editors' analyses of key sources and abnormal moves, newest first."""
    return where(models.Analysis.objects.order_by("-id"), series=series, date__gte=from_, date__lte=to)


@roots.mutation(Judgement, REPORTING)
def give_judgement(caller: Caller, figure: FigureInput, basis: str, rationale: str, note: str = "") -> object:
    """Set a price by judgement, in place of any given before.

    figure: The price.
    basis: What it rests on, as `Judgement.basis` lists.
    """
    given = Observation(**stated(figure))
    return service.give_judgement(figure=given, basis=basis, rationale=rationale, note=note, **caller.acting)


@roots.mutation(Judgement, REPORTING)
def withdraw_judgement(caller: Caller, id: ID, reason: str) -> object:
    """Take back a judgement that is not published."""
    return service.withdraw_judgement(judgement=get(models.Judgement, id), reason=reason, **caller.acting)


@roots.mutation(list[Analysis], EDITING)
def write_analysis(caller: Caller, series: str, date: dt.date, digest: str, text: str) -> object:
    """Answer a draft's key source or abnormal move. The answer holds until the draft changes.

    text: The analysis, which is sealed.
    """
    return service.write_analysis(series=series, day=date, digest=digest, text=text, **caller.acting)


@roots.mutation(int, EDITING)
def countersign(caller: Caller, series: str, date: dt.date, digest: str) -> object:
    """Check the inputs that another editor had a hand in, so that they may sign. The result is how many."""
    return service.countersign(series=series, day=date, digest=digest, **caller.acting)


@roots.mutation(Assessment, EDITING)
def record_no_price(caller: Caller, series: str, date: dt.date, reason: str) -> object:
    """Record that a day has no price, so that the averages over it stop waiting."""
    return service.record_no_price(series=series, day=date, reason=reason, **caller.acting)


@roots.mutation(Assessment, EDITING)
def reopen_day(caller: Caller, series: str, date: dt.date, reason: str) -> object:
    """Make a day that was recorded as having no price a draft again."""
    return service.reopen(series=series, day=date, reason=reason, **caller.acting)


@roots.mutation(list[Price], EDITING)
def sign_off(
    caller: Caller, series: str, date: dt.date, digest: str, early_close: str = "", analysis: str = ""
) -> object:
    """Sign one assessment, which publishes its prices.

    early_close: The public reason to sign before the cut-off.
    analysis: Your sealed answer to a key source or an abnormal move.
    """
    signed = signing.sign_off(
        series=series, day=date, digest=digest, early_close=early_close, analysis=analysis, **caller.acting
    )
    return _published([signed])


@roots.mutation(Signing, EDITING)
def sign_off_day(caller: Caller, date: dt.date, drafts: list[SeenDraft], early_close: str = "") -> object:
    """Sign those of a day's assessments that can be, inputs first, and say why the others cannot.

    drafts: The drafts that you saw.
    early_close: The public reason to sign before the cut-off.
    """
    digests = by_name([(each.series, each.digest) for each in drafts], "drafts")
    done = signing.sign_off_day(day=date, digests=digests, early_close=early_close, **caller.acting)
    return _published(done.signed), done.refused

"""Published prices, and the feed of their changes."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from strawberry import ID

from audit.models.people import READERS
from bunkers import models
from bunkers.api.catalogue import Listed, Methodology, Series
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.connections import Keyed
from bunkers.api.kit.fields import about, output
from bunkers.api.kit.roots import Roots
from bunkers.api.provenance import Input, InputValue, PublicCorrection, PublicJudgement, SignOff, Statistics
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine.methodology import Version
from bunkers.selectors import catalogue, provenance
from bunkers.selectors import prices as reading
from bunkers.selectors.prices import Published

RECEIPT_COST = 500
roots = Roots()


class Row(Published):
    page: "PricePage"


class PricePage:
    """Prices that were read together, at one horizon. Each property is loaded on first use, for them all."""

    def __init__(self, found: Iterable[Sequence[Any]], before: int | None) -> None:
        self.rows: list[Row] = list(map(Row._make, found))
        self.before = before
        self._series: dict[tuple[str, dt.date], Listed] = {}
        for row in self.rows:
            row.page = self

    @cached_property
    def book(self) -> Catalogue:
        return catalogue.current()

    def series(self, row: Row) -> Listed:
        if (key := (row.series, row.date)) not in self._series:
            self._series[key] = Listed.of(self.book, *key)
        return self._series[key]

    @cached_property
    def behind(self) -> dict[int, provenance.Provenance]:
        return provenance.provenance(self.rows, before=self.before)

    @cached_property
    def inputs(self) -> dict[int, list[provenance.Input]]:
        return provenance.inputs(self.behind)

    @cached_property
    def input_values(self) -> dict[int, list[provenance.InputValue]]:
        return provenance.input_values(self.behind)

    @cached_property
    def judgements(self) -> dict[int, provenance.PublicJudgement]:
        return provenance.judgements(self.behind)

    @cached_property
    def corrections(self) -> dict[int, provenance.Provenance]:
        """A horizon of 0 hides every reaffirmation, which leaves the sign-off that made each revision."""
        made = provenance.provenance(self.rows, before=0)
        return {price: signed for price, signed in made.items() if signed.correction}

    @cached_property
    def methodologies(self) -> dict[int, Version]:
        rows = models.MethodologyVersion.objects.filter(
            id__in={each.methodology for each in self.behind.values()}
        )
        versions = {row.id: catalogue.version(row) for row in rows}
        return {price: versions[signed.methodology] for price, signed in self.behind.items()}

    @cached_property
    def revisions(self) -> dict[int, list[Row]]:
        found = reading.revisions(self.rows, before=self.before)
        page = PricePage({each for listed in found.values() for each in listed}, self.before)
        rows = {row.id: row for row in page.rows}
        return {price: [rows[each.id] for each in listed] for price, listed in found.items()}

    @cached_property
    def last(self) -> reading.LastPrices:
        dated = models.Price.objects.filter(id__in=[row.id for row in self.rows])
        return reading.LastPrices(dated, before=self.before)


def read(found: QuerySet[models.Price], before: int | None) -> list[Row]:
    return PricePage(found.values_list(*Published._fields), before).rows


def _working(part: str, otherwise: Any) -> Callable[[Row], Any]:
    return lambda row: (
        (getattr(signed, part) or otherwise) if (signed := row.page.behind.get(row.id)) else otherwise
    )


@output
class Price:
    """One revision of a published price, with all that it rests on. Imported history has no inputs."""

    id: ID = about("Its position in the log. Each revision has its own.")
    series: Series = about("What is priced.", lambda row: row.page.series(row))
    date: dt.date = about("The assessment date.")
    period: str | None = about("The period of an average or a forward price, such as 2025-W11.", blank=True)
    value: Decimal | None = about("The price, or the midpoint of a range. Null if it is withdrawn.")
    low: Decimal | None = about("The low of a range.")
    high: Decimal | None = about("The high of a range.")
    volume: Decimal | None = about("The published volume.")
    unit: str = about("Its currency and quantity, such as USD/t.")
    basis: str = about("What made it, such as `deals`, `formula`, `judgement`, `imported` or `withdrawn`.")
    change: Decimal | None = about(
        "The change on the last published price.",
        lambda row: row.page.last.change(row.series, row.date, row.period, row.value),
        cost=5,
    )
    revision: int = about("1 when it is first published, and one more for each correction that moves it.")
    published_at: dt.datetime = about("When this revision was published.", "recorded_at")
    withdrawn: bool = about(
        "Whether this revision withdraws it.", lambda row: row.basis == models.Price.WITHDRAWN
    )
    correction: PublicCorrection | None = about(
        "Why this revision was made.", lambda row: row.page.corrections.get(row.id)
    )
    revisions: list["Price"] = about(
        "Every revision of the price, oldest first.", lambda row: row.page.revisions[row.id], length=3
    )
    inputs: list[Input] = about(
        "The deals, bids and offers of its market, used or not.",
        lambda row: row.page.inputs.get(row.id, ()),
        length=20,
    )
    exclusions: list[Input] = about(
        "Those of its inputs that were left out for a reason.",
        lambda row: [each for each in row.page.inputs.get(row.id, ()) if each.reasons and not each.included],
        length=5,
    )
    input_values: list[InputValue] = about(
        "The external values and other prices that it took.",
        lambda row: row.page.input_values.get(row.id, ()),
        length=5,
    )
    methodology: Methodology | None = about(
        "The version that it was signed under, with its formula.",
        lambda row: row.page.methodologies.get(row.id),
    )
    statistics: Statistics | None = about("The figures of its inputs.", _working("statistics", None))
    explanation: list[str] = about("The calculation, in plain words.", _working("explanation", ()))
    judgement: PublicJudgement | None = about(
        "The judgement that set it.", lambda row: row.page.judgements.get(row.id)
    )
    sign_off: SignOff | None = about("The signature that stands.", lambda row: row.page.behind.get(row.id))
    receipt: str | None = about(
        "The text that `ullage verify_receipt` checks offline. Null for imported history.",
        lambda row: row.sign_off_id and provenance.receipt(row, before=row.page.before),
        cost=RECEIPT_COST,
    )


@roots.listing(Price, READERS)
def prices(
    caller: Caller,
    series: list[str] | None = None,
    from_: dt.date | None = None,
    to: dt.date | None = None,
    period: str | None = None,
    as_of: dt.datetime | None = None,
) -> object:
    """The latest revision of each price, by date, series and period.

    series: The series, by code. Without it, all that you are entitled to.
    period: Only this period, such as 2025-Q2: its history across dates.
    """
    before = reading.horizon(as_of)
    found = reading.prices(caller.user, series=series, first=from_, last=to, period=period, before=before)
    return Keyed(found, reading.ORDER, lambda rows: read(rows, before))


@roots.query(Price, READERS)
def price(
    caller: Caller, series: str, date: dt.date, period: str | None = None, as_of: dt.datetime | None = None
) -> object:
    """The latest revision of one price.

    period: Its period. It may be left out where the day has only one.
    """
    before = reading.horizon(as_of)
    return PricePage([reading.one(caller.user, series, date, period, before=before)], before).rows[0]


@roots.query(list[Price], READERS, length=40)
def latest_prices(caller: Caller, series: str, as_of: dt.datetime | None = None) -> object:
    """The price of the last day that a series has any: one for each period, where it has periods."""
    before = reading.horizon(as_of)
    return read(reading.latest(caller.user, series, before=before), before)


@roots.listing(Price, READERS)
def price_changes(
    caller: Caller, series: list[str] | None = None, as_of: dt.datetime | None = None
) -> object:
    """Every publication, revision and withdrawal, once and in log order. One cursor keeps a mirror.

    series: The series, by code. Without it, all that you are entitled to.
    """
    before, found = reading.horizon(as_of), reading.changes(caller.user, series=series)
    return Keyed(
        found if before is None else found.filter(id__lt=before), ["id"], lambda rows: read(rows, before)
    )

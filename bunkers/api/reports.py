"""A report's day, its commentary and tenders, and the bulletin boards."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from strawberry import ID

from audit.models.people import READERS, REPORTING, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.catalogue import Listed, Series, Term
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, stated
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.prices import Price, PricePage
from bunkers.selectors import catalogue, prices
from bunkers.selectors import reports as reading
from bunkers.services import reports as service

roots = Roots()


@output
class Commentary:
    """An editor's signed account of a report's day."""

    id: ID = about("Its id.")
    report: str = about("The report's code.")
    date: dt.date = about("The day.")
    revision: int = about("From 1. The last one stands.")
    text: str = about("The commentary.")
    signer: ID = about("The editor's stable id.", "recorded_by_id")
    signed_at: dt.datetime = about("When it was signed.", "recorded_at")


@output
class Tender:
    """A public invitation to buy or sell."""

    id: ID = about("Its id.")
    report: str = about("The report that lists it.")
    state: str = about(f"{choices(models.Tender.State)}.")
    issuer: str = about("Who issued it.")
    side: str = about(f"{choices(models.Tender.Side)}.")
    product: str = about("What is bought or sold.")
    quantity: str | None = about("As the tender states it.", blank=True)
    location: str | None = about("Where it loads or is delivered.", blank=True)
    timing: str | None = about("When it loads or is delivered.", blank=True)
    issued_on: dt.date = about("When it was issued.")
    closes_on: dt.date | None = about("When it closes.")
    valid_until: dt.date | None = about("How long bids and offers must stand.")
    ended_on: dt.date | None = about("When it was awarded or cancelled.")


@output
class ReportDay:
    """One day of a report."""

    report: Term = about("The report.", "day.report")
    date: dt.date = about("The day.", "day.date")
    prices: list[Price] = about(
        "Its prices, in the order of print: by region, series and period.", length=400
    )
    commentary: Commentary | None = about("The editor's account of the day.", "day.commentary")
    tenders: list[Tender] = about("The tenders that were open.", "day.tenders")
    previous: dt.date | None = about("The nearest earlier day with a price.", "day.previous")
    next: dt.date | None = about("The nearest later day with a price.", "day.next")


class _Printed(NamedTuple):
    day: reading.ReportDay
    prices: Sequence[object]


@output
class Posting:
    """A deal, bid or offer on a bulletin board, as it was reported."""

    id: ID = about("The deal's id.")
    kind: str = about("`deal`, `bid` or `offer`.")
    traded_at: dt.datetime = about("When it was traded.")
    received_at: dt.datetime = about("When the agency heard of it.")
    location: str = about("Its market's location.")
    grade: str = about("Its market's grade.")
    basis: str = about("Its market's basis.")
    period: str | None = about("Its forward period.", blank=True)
    price: Decimal = about("Its price, or its differential to `index`.")
    index: str | None = about("The series that it is priced against.", blank=True)
    volume: Decimal | None = about("Its volume.")
    unit: str = about("The unit of its volume.")
    delivery_start: dt.date | None = about("The first day of delivery.")
    delivery_end: dt.date | None = about("The last day of delivery.")
    cancelled: bool = about("Whether its source has withdrawn it.")
    buyer: str | None = about("The buyer. Null where it is confidential.")
    seller: str | None = about("The seller. Null where it is confidential.")


@output
class BulletinBoard:
    """A day's deals, bids and offers as they arrive. They are unverified."""

    series: str = about("The series' code.", "version.series")
    date: dt.date = about("The day.")
    label: str = about("The warning to show with them.")
    postings: list[Posting] = about("Newest first.", length=100)


@given
class TenderInput:
    """A tender's terms, which are all public. A new one needs issuer, side and product."""

    issuer: str | None = about("Who issued it.", default=None)
    side: str | None = about(f"{choices(models.Tender.Side)}.", default=None)
    product: str | None = about("What is bought or sold.", default=None)
    quantity: str | None = about("As the tender states it.", default=None)
    location: str | None = about("Where it loads or is delivered.", default=None)
    timing: str | None = about("When it loads or is delivered.", default=None)
    issued_on: dt.date | None = about("When it was issued.", default=None)
    closes_on: dt.date | None = about("When it closes.", default=None)
    valid_until: dt.date | None = about("How long bids and offers must stand.", default=None)


@roots.query(ReportDay, READERS, cost=DEAR)
def report_day(
    caller: Caller, report: str, date: dt.date | None = None, as_of: dt.datetime | None = None
) -> object:
    """A day's report.

    date: The day. By default, the last that has a price.
    """
    before = prices.horizon(as_of)
    day = reading.report_day(caller.user, report, date, now=caller.now, before=before)
    return _Printed(
        day, PricePage((line.price for region in day.regions for line in region.lines), before).rows
    )


@roots.listing(Commentary, READERS)
def commentaries(
    caller: Caller, report: str = "", superseded: bool = False, as_of: dt.datetime | None = None
) -> object:
    """The commentaries of your reports, the latest day first.

    superseded: Give the earlier revisions too.
    """
    return reading.commentaries(
        caller.user, report=report, superseded=superseded, before=prices.horizon(as_of)
    )


@roots.listing(Tender, READERS)
def tenders(caller: Caller, report: str = "", open_on: dt.date | None = None) -> object:
    """The tenders of your reports, newest first.

    open_on: Only those that were open on this day.
    """
    return reading.tenders(caller.user, report=report, open_on=open_on)


@roots.query(list[Series], READERS)
def bulletin_boards(caller: Caller) -> object:
    """The series whose bulletin boards you may watch."""
    book, now = catalogue.current(), caller.now
    return [Listed.of(book, each.series, now.date()) for each in reading.boards(caller.user, now=now)]


@roots.query(BulletinBoard, READERS)
def bulletin_board(caller: Caller, series: str, date: dt.date | None = None) -> object:
    """A day's deals, bids and offers, before any screening.

    date: The day. By default, today in the series' zone.
    """
    return reading.board(caller.user, series, date, now=caller.now)


@roots.mutation(Commentary, [Role.EDITOR])
def sign_commentary(
    caller: Caller, report: str, date: dt.date, text: str, revises: int | None = None
) -> object:
    """Publish a day's commentary. Signing again adds a revision.

    date: The day.
    text: The commentary.
    revises: The revision that you saw, or 0 for none. It must still be the last.
    """
    return service.sign_commentary(report=report, day=date, text=text, revises=revises, **caller.acting)


@roots.mutation(Tender, REPORTING)
def list_tender(caller: Caller, report: str, tender: TenderInput) -> object:
    """Add a tender to a report.

    tender: Its terms.
    """
    return service.list_tender(report=report, **stated(tender), **caller.acting)


@roots.mutation(Tender, REPORTING)
def amend_tender(caller: Caller, id: ID, tender: TenderInput, reason: str) -> object:
    """Change an open tender.

    tender: The terms that change.
    """
    return service.amend_tender(
        tender=get(models.Tender, id), reason=reason, **stated(tender), **caller.acting
    )


@roots.mutation(Tender, REPORTING)
def end_tender(caller: Caller, id: ID, state: str, date: dt.date | None = None) -> object:
    """Take a tender off the list.

    state: `awarded` or `cancelled`.
    date: From which day. By default, today.
    """
    return service.end_tender(tender=get(models.Tender, id), state=state, day=date, **caller.acting)

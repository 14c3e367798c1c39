"""Deals, bids, offers and posted prices: whole for staff, and as its own submissions for a contributor."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

import strawberry
from strawberry import ID
from strawberry.utils.str_converters import to_camel_case

from audit.models.people import REPORTING, STAFF, Role
from audit.refusals import Refusal
from audit.selectors.records import get
from bunkers import models
from bunkers.api.catalogue import Parameter
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, related, stated
from bunkers.api.kit.roots import Roots, where
from bunkers.api.people import Person, author
from bunkers.engine import market as engine
from bunkers.engine.amendments import AMENDABLE
from bunkers.selectors import market as reading
from bunkers.services import market as service

if TYPE_CHECKING:
    from bunkers.api.screening import Decision, Doubt, Flag

roots = Roots()
CONTRIBUTING = [Role.CONTRIBUTOR]
_SCREENING = strawberry.lazy("bunkers.api.screening")


@output
class Submission:
    """A deal, bid, offer or posted price of your own company's."""

    id: ID = about("Its id.")
    ref: str = about("The source's own reference.")
    kind: str = about(f"{choices(engine.KINDS)}.")
    traded_at: dt.datetime = about("When it was traded.")
    received_at: dt.datetime = about("When the agency heard of it.")
    location: str = about("Its market's location.")
    grade: str = about("Its market's grade.")
    basis: str = about("Its market's basis.")
    period: str | None = about("Its forward period.", blank=True)
    price: Decimal = about("Its price, or its differential to `index`.")
    index: str | None = about("The series that it is priced against.", blank=True)
    volume: Decimal | None = about("Its volume.")
    unit: str = about("The unit of its volume: `t` or `bbl`.")
    delivery_start: dt.date | None = about("The first day of delivery.")
    delivery_end: dt.date | None = about("The last day of delivery.")
    quality: list[Parameter] = about(
        "The properties that were stated.", lambda deal: sorted(deal.quality.items())
    )
    buyer: str | None = about("The buyer.", blank=True)
    seller: str | None = about("The seller.", blank=True)
    broker: str | None = about("The broker.", blank=True)
    confidential: bool = about("Whether its parties are hidden even where the series names them.")
    cancelled: bool = about("Whether its source has withdrawn it.")


@output
class Deal(Submission):
    """A deal, bid, offer or posted price, with its sealed fields. `history` has its earlier versions."""

    entry: ID = about("The log position of this version.")
    source: str = about("Who reported it.")
    linked: bool = about("Whether it was declared as a leg of another deal.")
    confirmed: bool = about("Whether an indirect report of a posted price was checked.")
    notes: str | None = about("Sealed notes.", blank=True)
    upload: ID | None = about("The upload that it came in.", "upload_id")
    row: int | None = about("Its row in that sheet.")
    recorded_at: dt.datetime = about("When it was entered.")
    recorded_by: Person | None = author("Who entered it.")
    flags: list[Annotated["Flag", _SCREENING]] = related("Every flag ever raised on it.", "flags")
    doubts: list[Annotated["Doubt", _SCREENING]] = related("The doubts recorded about it.", "doubts")
    decisions: list[Annotated["Decision", _SCREENING]] = related(
        "Every decision proposed on it.", "decisions"
    )


@given
class QualityInput:
    """A stated property."""

    name: str = about("Such as `sulphur` (%), `viscosity` (cSt) or `density` (kg/m3).")
    value: Decimal = about("Its figure.")


@given
class DealInput:
    """A deal, bid, offer or posted price, as it is reported."""

    ref: str = about("The source's own reference, which is unique for that source.")
    kind: str = about(f"{choices(engine.KINDS)}.", default="deal")
    traded_at: dt.datetime = about("When it was traded.")
    received_at: dt.datetime | None = about(
        "When the agency heard. Now, if left out and for a contributor.", default=None
    )
    location: str = about("A location's code, name or alias.")
    grade: str = about("A grade's code, name or alias.")
    basis: str = about("A basis' code, name or alias.")
    period: str | None = about("Its forward period, such as 2025-04.", default=None)
    price: Decimal = about("Its price, or its differential to `index`.")
    index: str | None = about("The series that it is priced against.", default=None)
    volume: Decimal | None = about("Its volume. A deal needs one.", default=None)
    unit: str = about("The unit of its volume: `t` or `bbl`.", default="t")
    delivery_start: dt.date | None = about("The first day of delivery.", default=None)
    delivery_end: dt.date | None = about("The last day of delivery.", default=None)
    quality: list[QualityInput] | None = about(
        "What is not stated is taken to meet the standard.", default=None
    )
    buyer: str | None = about("The buyer.", default=None)
    seller: str | None = about("The seller.", default=None)
    broker: str | None = about("The broker.", default=None)
    source: str | None = about("Who reported it. A contributor leaves it out.", default=None)
    confidential: bool = about("Hide its parties even where the series names them.", default=False)
    linked: bool = about("It is a leg of another deal.", default=False)
    confirmed: bool = about("An indirect report of a posted price was checked.", default=False)
    notes: str | None = about("Sealed notes.", default=None)


@given
class FieldChange:
    """A new value for one field of a deal."""

    field: str = about(f"A quality property, or {choices(AMENDABLE)}.")
    value: str = about("As text. Empty text clears the field, and a time with no zone is in the market's.")


def by_name(pairs: Sequence[tuple[Any, Any]], field: str) -> dict[Any, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise Refusal(f"The {field} name something twice. Give each once.", field=field)
    return found


def changes_of(changes: list[FieldChange]) -> dict[str, str]:
    """A field may be spelt as in a sheet or as in this schema."""
    named = {to_camel_case(name): name for name in AMENDABLE}
    return by_name([(named.get(each.field, each.field), each.value) for each in changes], "changes")


@roots.listing(Deal, STAFF)
def deals(
    caller: Caller,
    series: str = "",
    from_: dt.date | None = None,
    to: dt.date | None = None,
    kind: str | None = None,
    source: str = "",
    ref: str = "",
) -> object:
    """Market data, newest first. The days are in the zone of `series`, or with none, in UTC.

    series: Only those of this series' market.
    kind: Only deals, bids, offers or posted prices.
    source: Only those that this company reported, under any of its names.
    ref: Only those with this reference.
    """
    return where(
        reading.deals(caller.user, series=series, first=from_, last=to, source=source, ref=ref), kind=kind
    )


@roots.query(Deal, STAFF)
def deal(caller: Caller, id: ID) -> models.Deal:
    """One deal, bid, offer or posted price."""
    return get(reading.deals(caller.user), id)


@roots.listing(Submission, CONTRIBUTING)
def submissions(
    caller: Caller, from_: dt.date | None = None, to: dt.date | None = None, ref: str = ""
) -> object:
    """What your company has reported, newest first. The days are in UTC.

    ref: Only the one with this reference.
    """
    return reading.deals(caller.user, first=from_, last=to, ref=ref)


@roots.mutation(Deal, REPORTING)
def enter_deal(caller: Caller, deal: DealInput) -> object:
    """Record market data. The same again changes nothing, so it is safe to retry.

    deal: What was reported.
    """
    quality = by_name([(each.name, each.value) for each in deal.quality or ()], "quality")
    submission = engine.Submission(**stated(deal, "quality"), quality=quality)
    return service.enter_deal(submission=submission, **caller.acting)


@roots.mutation(Deal, REPORTING)
def amend_deal(caller: Caller, id: ID, changes: list[FieldChange], reason: str) -> object:
    """Change a deal. A published price stays as it is: that takes a correction.

    changes: The fields that change.
    """
    return service.amend_deal(
        deal=deal(caller, id), changes=changes_of(changes), reason=reason, **caller.acting
    )


@roots.mutation(Deal, REPORTING)
def cancel_deal(caller: Caller, id: ID, reason: str) -> object:
    """Record that its source has withdrawn a deal."""
    return service.cancel_deal(deal=deal(caller, id), reason=reason, **caller.acting)


@roots.mutation(Submission, CONTRIBUTING)
def submit_deal(caller: Caller, deal: DealInput) -> object:
    """Report a deal, bid or offer of your company's. The same again changes nothing, so it is safe to retry.

    deal: What you report.
    """
    return enter_deal(caller, deal)


@roots.mutation(Submission, CONTRIBUTING)
def amend_submission(caller: Caller, id: ID, changes: list[FieldChange], reason: str) -> object:
    """Change what your company reported. New terms count as received now.

    changes: The fields that change.
    """
    return amend_deal(caller, id, changes, reason)


@roots.mutation(Submission, CONTRIBUTING)
def cancel_submission(caller: Caller, id: ID, reason: str) -> object:
    """Withdraw what your company reported."""
    return cancel_deal(caller, id, reason)

"""The values of external series."""

import datetime as dt
from decimal import Decimal
from operator import itemgetter

from strawberry import ID

from audit.models.people import REPORTING, STAFF
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, given, output, stated
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.people import Person, author
from bunkers.engine.market import Observation
from bunkers.selectors import catalogue, market
from bunkers.services import values as service

roots = Roots()


@output
class Value:
    """A value of an external series. One that was cancelled has no figures."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    date: dt.date = about("Its date.")
    period: str | None = about("Its forward period.", blank=True)
    value: Decimal | None = about("The value, or the midpoint of a range.")
    low: Decimal | None = about("The low of a range.")
    high: Decimal | None = about("The high of a range.")
    unit: str = about("Its unit.")
    upload: ID | None = about("The upload that it came in.", "upload_id")
    row: int | None = about("Its row in that sheet.")
    recorded_at: dt.datetime = about("When it was entered.")
    recorded_by: Person | None = author("Who entered it.")


@output
class MissingValue:
    """An external series that a day's assessments still wait for."""

    series: str = about("Its code.", itemgetter(0))
    needed_by: list[str] = about("The series that wait for it.", itemgetter(1))


@given
class FigureInput:
    """A series' figure for a date: a value, or a low and a high."""

    series: str = about("The series' code.")
    date: dt.date = about("The date.")
    period: str | None = about("The period, where the series has periods.", default=None)
    value: Decimal | None = about("The value.", default=None)
    low: Decimal | None = about("The low of a range.", default=None)
    high: Decimal | None = about("The high of a range.", default=None)


@roots.listing(Value, STAFF)
def values(
    caller: Caller, series: str = "", from_: dt.date | None = None, to: dt.date | None = None
) -> object:
    """External values, the last recorded first."""
    return market.values(series=series and catalogue.current().known(series), first=from_, last=to)


@roots.query(list[MissingValue], STAFF, cost=DEAR)
def missing_values(caller: Caller, date: dt.date) -> object:
    """The external values that a day's assessments still lack."""
    return list(market.missing_values(date).items())


@roots.mutation(Value, REPORTING)
def enter_value(caller: Caller, figure: FigureInput) -> object:
    """Record an external value, exactly as given. The same again changes nothing.

    figure: The value.
    """
    return service.enter_value(observation=Observation(**stated(figure)), **caller.acting)


@roots.mutation(Value, REPORTING)
def amend_value(caller: Caller, figure: FigureInput, reason: str) -> object:
    """Change a value on which no published price rests.

    figure: The right value.
    """
    return service.amend_value(observation=Observation(**stated(figure)), reason=reason, **caller.acting)


@roots.mutation(Value, REPORTING)
def cancel_value(caller: Caller, id: ID, reason: str) -> object:
    """Cancel a value on which no published price rests."""
    return service.cancel_value(value=get(models.Value, id), reason=reason, **caller.acting)

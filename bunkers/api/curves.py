"""Forward curves, and how well their model does."""

import datetime as dt
from decimal import Decimal
from operator import methodcaller
from typing import NamedTuple

from audit.models.people import READERS, STAFF
from bunkers.api.catalogue import Listed, Series
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.connections import Keyed
from bunkers.api.kit.fields import about, output
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.prices import Price, PricePage, Row, read
from bunkers.selectors import catalogue, prices
from bunkers.selectors import curves as reading

roots = Roots()


class _Whole(NamedTuple):
    points: list[Row]
    lengths: list[str]

    def of(self, length: str) -> list[Row]:
        return [point for point, its in zip(self.points, self.lengths, strict=True) if its == length]


@output
class Curve:
    """Every period of a series on one day. Each point's `basis` and `explanation` say how it was made."""

    series: Series = about("What is priced.", lambda curve: curve.points[0].page.series(curve.points[0]))
    date: dt.date = about("The assessment date.", lambda curve: curve.points[0].date)
    points: list[Price] = about("Months, then quarters, then years.", length=40)
    months: list[Price] = about("The months alone.", methodcaller("of", "month"), length=24)
    quarters: list[Price] = about("The quarters alone.", methodcaller("of", "quarter"), length=8)
    years: list[Price] = about("The years alone.", methodcaller("of", "year"), length=2)


@output
class Accuracy:
    """The absolute errors of one way of making points on one curve, in the curve's unit."""

    series: str = about("The curve's code.")
    method: str = about("The basis that took the hidden quotes' place.")
    points: int = about("How many quotes were hidden.")
    mean_error: Decimal = about("The mean error.")
    worst_error: Decimal = about("The largest.")


@output
class Miss:
    """One hidden quote, and what the model made of its period."""

    series: str = about("The curve's code.")
    date: dt.date = about("The assessment date.")
    period: str = about("The period.")
    method: str = about("The basis that took its place.")
    quoted: Decimal = about("The quote.")
    rebuilt: Decimal = about("The model's figure.")
    error: Decimal = about("Rebuilt less quoted.")


@output
class Monitoring:
    """How well the model does when each quote in turn is hidden from it."""

    curves: int = about("How many published curves were rebuilt.")
    accuracy: list[Accuracy] = about("By curve and method.", length=100)
    misses: list[Miss] = about("Every hidden quote.", length=1000)


@roots.query(list[Series], READERS, length=30)
def curves(caller: Caller) -> object:
    """The forward curves that you are entitled to, with the differentials between them."""
    book, today = catalogue.current(), caller.now.date()
    return [Listed.of(book, each.series, today) for each in reading.curves(caller.user, today)]


@roots.query(Curve, READERS, cost=1000)
def curve(
    caller: Caller, series: str, date: dt.date | None = None, as_of: dt.datetime | None = None
) -> object:
    """A whole curve.

    date: The assessment date. By default, the last.
    """
    before = prices.horizon(as_of)
    points = reading.curve(caller.user, series, date, before=before).points
    return _Whole(PricePage((each.price for each in points), before).rows, [each.length for each in points])


@roots.listing(Price, READERS)
def period_history(
    caller: Caller,
    series: str,
    period: str,
    from_: dt.date | None = None,
    to: dt.date | None = None,
    as_of: dt.datetime | None = None,
) -> object:
    """One period's price on each date, oldest first."""
    before = prices.horizon(as_of)
    found = reading.period_history(caller.user, series, period, first=from_, last=to, before=before)
    return Keyed(found, prices.ORDER, lambda rows: read(rows, before))


@roots.query(Monitoring, STAFF, cost=50 * DEAR)
def curve_monitoring(caller: Caller, from_: dt.date, to: dt.date, series: list[str] | None = None) -> object:
    """Hide each quote of each curve that was signed in a period, rebuild the curve, and measure the error.

    series: The curves, by code. By default, all.
    """
    return reading.monitor(caller.user, from_, to, series)

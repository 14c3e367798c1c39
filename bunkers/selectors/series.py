"""The series that a reader may look through, each with its last published price."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Max, Q

from audit.models import User
from bunkers.catalogue.catalogue import Catalogue, spelling
from bunkers.engine import periods
from bunkers.engine.methodology import External, Version, market_of
from bunkers.models import Price
from bunkers.selectors import catalogue, prices
from bunkers.selectors.prices import Published


class Quoted(NamedTuple):
    """A series with its last price, if it has one. Of several periods, that is the nearest."""

    version: Version
    price: Published | None
    change: str | None


def search(
    reader: User | None,
    day: dt.date,
    *,
    words: str = "",
    report: str = "",
    region: str = "",
    method: str = "",
) -> list[Version]:
    """The reader's published series that match every word, in the order of the catalogue."""
    book, allowed = catalogue.current(), catalogue.series_for(reader)
    wanted = [spelling(word) for word in words.split()]
    described = (book.describing(code, day) for code in book.versions if allowed is None or code in allowed)
    return [
        each
        for each in described
        if (not isinstance(each.rules, External) or each.rules.carried)
        and (not report or report in each.rules.reports)
        and region in ("", each.rules.region)
        and method in ("", each.rules.method)
        and all(word in _known_as(book, each) for word in wanted)
    ]


def quoted(reader: User | None, versions: Sequence[Version]) -> list[Quoted]:
    """In the order given, and in the same few queries however many there are."""
    known = Price.objects.filter(series__in=[each.series for each in versions])
    ending = defaultdict(list)
    for code, day in known.order_by().values_list("series").annotate(Max("date")):
        ending[day].append(code)
    last_days = (Q(date=day, series__in=codes) for day, codes in ending.items())
    found = prices.prices(reader).filter(Q(*last_days, Q(pk__in=()), _connector=Q.OR))
    furthest_first = sorted(prices.rows(found), key=lambda each: periods.order(each.period), reverse=True)
    nearest = {each.series: each for each in furthest_first}
    last = prices.LastPrices(Price.objects.filter(id__in=[each.id for each in nearest.values()]))
    changes = {code: last.change(code, each.date, each.period, each.value) for code, each in nearest.items()}
    return [Quoted(each, nearest.get(each.series), changes.get(each.series)) for each in versions]


def _known_as(book: Catalogue, version: Version) -> str:
    rules = version.rules
    names = [version.series, rules.name, rules.region]
    if market := market_of(rules):
        terms = [book.terms["location"][code] for code in market.locations]
        terms.append(book.terms["grade"][market.grade])
        names += [name for term in terms for name in (term.name, *term.aliases)]
    return " ".join(map(spelling, names))

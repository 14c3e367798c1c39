"""Reports, series, their methodology versions, and the calendars."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from strawberry import ID

from audit.models.people import READERS, Role
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.connections import Keyed
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.roots import EVERYONE, Roots
from bunkers.api.kit.scalars import Json
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import methodology
from bunkers.engine.methodology import METHODS, Version
from bunkers.selectors import catalogue as reading
from bunkers.selectors import prices
from bunkers.selectors.reports import reports as entitled_reports
from bunkers.services import catalogue as service

roots = Roots()


class Listed(NamedTuple):
    """A series, as the version in force on some day describes it."""

    code: str
    version: Version
    versions: list[Version]

    @classmethod
    def of(cls, book: Catalogue, code: str, day: dt.date) -> "Listed":
        return cls(code, book.describing(code, day), list(book.versions[code]))


@output
class Term:
    """A report, location, grade or basis."""

    code: str = about("What it is called in the API.")
    name: str = about("What it is called in print.", lambda term: term.name or term.code)
    aliases: list[str] = about("Other ways in which a sheet may write it.")


@output
class Market:
    """Where deals are reported: a location, a grade and a basis."""

    location: Term = about("The port or area.", lambda market: market[0])
    grade: Term = about("The fuel or product.", lambda market: market[1])
    basis: Term = about("The terms of delivery.", lambda market: market[2])


@output
class Parameter:
    """A named figure."""

    name: str = about("Its name.", lambda pair: pair[0])
    value: Decimal = about("Its value.", lambda pair: pair[1])


@output
class Formula:
    """How a price derives from other series. `Price.inputValues` has each input under its name here."""

    value: str | None = about("The expression for a single value.", "formula")
    low: str | None = about("The expression for the low of a range.")
    high: str | None = about("The expression for the high of a range.")
    parameters: list[Parameter] = about("Its constants.", lambda formula: sorted(formula.parameters.items()))


@output
class Methodology:
    """One version of a series' rules. It never changes: a later version takes over from its own date."""

    id: ID = about("Its position in the log.", "entry")
    series: str = about("The series' code.")
    applies_from: dt.date | None = about("Its first day. Null for every day before the next version.")
    ended: bool = about("Whether the series stops on that day.")
    method: str = about(f"{choices(METHODS)}.", "rules.method")
    source: str | None = about("The guide and section that it comes from.", "rules.source", blank=True)
    note: str | None = about("How the guide was read, where it left a choice.", "rules.note", blank=True)
    reads: list[str] = about(
        "The series that it takes values from.", lambda each: sorted({*each.rules.reads()})
    )
    formula: Formula | None = about(
        "Its formula, or its fallback for a day with too few deals.",
        lambda each: getattr(each.rules, "calculation", None) or getattr(each.rules, "fallback", None),
    )
    rules: Json = about(
        "Every rule, under the catalogue's keys.", lambda each: methodology.to_data(each.rules), cost=10
    )


@output
class Series:
    """Something that is priced day after day."""

    code: str = about("What it is called in the API, in sheets and in exports.")
    name: str = about("What it is called in print.", lambda each: each.version.rules.name or each.code)
    reports: list[str] = about("The codes of the reports that carry it.", "version.rules.reports")
    region: str | None = about("Its section of the report.", "version.rules.region", blank=True)
    method: str = about(f"{choices(METHODS)}.", "version.rules.method")
    unit: str = about("Its currency and quantity, such as USD/t.", "version.rules.unit")
    decimals: int = about("To how many decimals it is rounded.", "version.rules.decimals")
    timezone: str = about("The zone of its days and its cut-off.", "version.rules.timezone")
    calendar: str = about("The calendar of its publication days.", "version.rules.calendar")
    cutoff: dt.time | None = about("After this, a deal is late.", "version.rules.cutoff")
    methodology: Methodology = about("The version in force today, or for a price, on its date.", "version")
    methodologies: list[Methodology] = about("Every version, oldest first.", "versions", length=3)


@output
class Closure:
    """A day on which a calendar is shut or closes early, beside its public holidays."""

    id: ID = about("Its id.")
    calendar: str = about("The calendar.")
    date: dt.date = about("The day.")
    closes_at: dt.time | None = about(
        "The early close, in each series' own zone. Null if it is shut all day."
    )


@roots.query(list[Term], READERS)
def reports(caller: Caller) -> object:
    """The reports that you are entitled to."""
    return entitled_reports(caller.user)


@roots.listing(Series, READERS)
def all_series(caller: Caller, report: str | None = None, search: str | None = None) -> object:
    """The series that you are entitled to, by code.

    search: Words that must all be in its code or name.
    """
    book, allowed, words = (
        reading.current(),
        reading.series_for(caller.user),
        (search or "").casefold().split(),
    )
    found = [
        Listed.of(book, code, caller.now.date())
        for code in sorted(book.versions if allowed is None else allowed)
    ]
    if report is not None:
        code = book.report(report).code
        found = [each for each in found if code in each.version.rules.reports]
    named = ((each, f"{each.code} {each.version.rules.name}".casefold()) for each in found)
    return Keyed([each for each, text in named if all(word in text for word in set(words))], ["code"])


@roots.query(Series, READERS)
def series(caller: Caller, code: str) -> object:
    """One series.

    code: Its code.
    """
    prices.entitled(models.Price.objects.none(), caller.user, [code])
    return Listed.of(reading.current(), code, caller.now.date())


@roots.query(list[Market], EVERYONE, length=500)
def markets(caller: Caller) -> object:
    """The markets in which deals can be reported."""
    book = reading.current()
    return [
        [book.terms[kind][code] for kind, code in zip(("location", "grade", "basis"), market, strict=True)]
        for market in sorted(book.markets)
    ]


@roots.listing(Closure, READERS)
def closures(caller: Caller) -> object:
    """The added closures and early closes, the latest day first. The last one recorded for a day stands."""
    return models.Closure.objects.order_by("-date", "-id")


@roots.mutation(Closure, [Role.EDITOR])
def add_closure(
    caller: Caller, calendar: str, date: dt.date, reason: str, closes_at: dt.time | None = None
) -> object:
    """Shut a calendar for a day, or bring its cut-offs forward.

    calendar: The calendar, as its series name it.
    date: A day that is not past.
    closes_at: The early close. Leave it out to shut the whole day.
    """
    return service.add_closure(
        calendar=calendar, day=date, closes_at=closes_at, reason=reason, **caller.acting
    )

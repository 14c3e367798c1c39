"""A catalogue: every series with its dated versions, and the words that name markets."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from audit.refusals import Cause, Refusal, suggestion
from bunkers.engine.calendars import Calendars, Closure
from bunkers.engine.market import MarketKey
from bunkers.engine.methodology import (
    Assessed,
    External,
    Formula,
    Traded,
    Version,
    VolumeUnit,
    market_of,
)

TermKind = Literal["location", "grade", "basis", "report"]
MARKET_TERMS: tuple[TermKind, ...] = ("location", "grade", "basis")


class Term(NamedTuple):
    """A location, grade, basis or report, with the other ways in which it is written."""

    kind: str
    code: str
    name: str
    aliases: tuple[str, ...] = ()


class Catalogue:
    def __init__(
        self, versions: Iterable[Version], terms: Iterable[Term] = (), closures: Iterable[Closure] = ()
    ) -> None:
        """Of two versions of a series from one date, the later one given stands: it is an erratum."""
        dated: dict[str, dict[date, Version]] = defaultdict(dict)
        for version in versions:
            dated[version.series][version.applies_from or date.min] = version
        self.versions = {code: [found[day] for day in sorted(found)] for code, found in dated.items()}
        self.calendars = Calendars(closures)
        self._described = {(term.kind, term.code): term for term in terms}

    def __iter__(self) -> Iterator[Version]:
        return (version for versions in self.versions.values() for version in versions)

    def known(self, code: str) -> str:
        if code not in self.versions:
            raise Refusal(
                f'There is no series "{code[:100]}".{suggestion(code, self.versions)}',
                Cause.NOT_FOUND,
                field="series",
            )
        return code

    def on(self, code: str, day: date) -> Version | None:
        """The version in force on a day."""
        for version in reversed(self.versions.get(code, ())):
            if version.applies_from is None or version.applies_from <= day:
                return None if version.ended else version
        return None

    def describing(self, code: str, day: date) -> Version:
        """The version that best describes a series on a day, even before its start or after its end."""
        versions = self.versions[self.known(code)]
        begun = [version for version in versions if (version.applies_from or date.min) <= day]
        return begun[-1] if begun else versions[0]

    def is_external(self, code: str, day: date) -> bool:
        return isinstance(self.describing(code, day).rules, External)

    def is_due(self, code: str, day: date) -> bool:
        """Whether the day has a price.

        A formula has none when an assessment that it takes that day has none.
        """
        version = self.on(code, day)
        if version is None:
            return False
        rules = version.rules
        if isinstance(rules, External) and not rules.carried:
            return False
        if not self.calendars.publishes(rules, day):
            return False
        return not isinstance(rules, Formula) or all(
            self.is_external(series, day) or self.is_due(series, day) for series in rules.same_day_inputs
        )

    def due(self, day: date, codes: Collection[str] | None = None) -> list[str]:
        """The series that have a price on a day, inputs first."""
        wanted = (
            self.order if codes is None else sorted(map(self.known, set(codes)), key=self.rank.__getitem__)
        )
        return [code for code in wanted if self.is_due(code, day)]

    @cached_property
    def inputs(self) -> dict[str, list[str]]:
        """For each series, those that any version of it reads."""
        return {
            code: sorted({read for version in versions for read in version.rules.reads()})
            for code, versions in self.versions.items()
        }

    @cached_property
    def order(self) -> list[str]:
        """Every series, after those that it reads. Refuses an unknown input and a cycle."""
        for code, inputs in self.inputs.items():
            for read in inputs:
                if read not in self.versions:
                    raise Refusal(
                        f'Series {code} reads "{read}", which is no series.{suggestion(read, self.versions)}'
                    )
        try:
            return list(TopologicalSorter(self.inputs).static_order())
        except CycleError as cycle:
            raise Refusal(
                f"These series read each other in a circle: {' -> '.join(cycle.args[1])}."
            ) from None

    @cached_property
    def rank(self) -> dict[str, int]:
        return {code: rank for rank, code in enumerate(self.order)}

    @cached_property
    def dependents(self) -> dict[str, list[str]]:
        """For each series, those that read it directly."""
        found: dict[str, list[str]] = {code: [] for code in self.versions}
        for code, inputs in self.inputs.items():
            for read in inputs:
                found[read].append(code)
        return found

    def downstream(self, codes: Iterable[str]) -> set[str]:
        """These series, and all that derive from them."""
        return _reached(codes, self.dependents)

    def upstream(self, codes: Iterable[str]) -> set[str]:
        """These series, and all that they derive from."""
        return _reached(map(self.known, codes), self.inputs)

    @cached_property
    def markets(self) -> dict[MarketKey, list[Version]]:
        """For each market, the versions that read it, the newest last."""
        found = defaultdict(list)
        for version in sorted(self, key=lambda each: each.applies_from or date.min):
            if market := market_of(version.rules):
                for key in market.keys:
                    found[key].append(version)
        return dict(found)

    def readers(self, market: MarketKey, traded_at: datetime) -> list[tuple[Version, date]]:
        """The versions that read a deal, each with the day that the deal falls on in its zone."""
        dated = (
            (each, traded_at.astimezone(each.rules.zone).date()) for each in self.markets.get(market, ())
        )
        return [(version, day) for version, day in dated if self.on(version.series, day) is version]

    def names_counterparties(self, market: MarketKey) -> bool:
        """Whether every version that reads the market names them. What was once promised secret stays so."""
        readers = self.markets.get(market, ())
        return bool(readers) and all(
            isinstance(each.rules, Traded) and each.rules.name_counterparties for each in readers
        )

    def zone(self, market: MarketKey) -> ZoneInfo:
        """UTC for a market that an erratum has left with no reader."""
        return self.markets[market][-1].rules.zone if market in self.markets else ZoneInfo("UTC")

    def volume_units(self, market: MarketKey) -> list[VolumeUnit]:
        """The units in which a market's volumes can be given, its own first."""
        readers = [each.rules for each in self.markets[market] if isinstance(each.rules, Traded)]
        own = readers[-1].volume_unit
        other: VolumeUnit = "bbl" if own == "t" else "t"
        convertible = all(rules.volume_unit == other or rules.barrels_per_tonne for rules in readers)
        return [own, other] if convertible else [own]

    @cached_property
    def properties(self) -> set[str]:
        """The quality properties that a deal can state."""
        found = {"sulphur", "viscosity", "density"}
        for version in self:
            if isinstance(rules := version.rules, Traded):
                found.update(rules.quality, *(season.quality for season in rules.seasons))
        return found

    @cached_property
    def indexes(self) -> set[str]:
        """The series that the methodologies name as a base for differentials."""
        assessed = [version.rules for version in self if isinstance(version.rules, Assessed)]
        return {code for rules in assessed for code in (*rules.indexes, rules.differential_to) if code}

    @cached_property
    def terms(self) -> dict[str, dict[str, Term]]:
        """By kind and code. A term is known by being used; a name and aliases are optional."""
        used = {
            (kind, code) for market in self.markets for kind, code in zip(MARKET_TERMS, market, strict=True)
        }
        used |= {("report", report) for version in self for report in version.rules.reports}
        found: dict[str, dict[str, Term]] = {kind: {} for kind in (*MARKET_TERMS, "report")}
        for kind, code in sorted(used):
            found[kind][code] = self._described.get((kind, code), Term(kind, code, code))
        return found

    @property
    def described_terms(self) -> list[Term]:
        return list(self._described.values())

    def report(self, code: str) -> Term:
        reports = self.terms["report"]
        if code not in reports:
            message = f'There is no report "{code[:100]}". There are: {", ".join(reports)}.'
            raise Refusal(message, Cause.NOT_FOUND, field="report")
        return reports[code]

    @cached_property
    def _spellings(self) -> dict[tuple[str, str], set[str]]:
        found = defaultdict(set)
        for kind, terms in self.terms.items():
            for term in terms.values():
                for word in (term.code, term.name, *term.aliases):
                    found[kind, spelling(word)].add(term.code)
        return dict(found)

    def term(self, kind: TermKind, word: str) -> str:
        """The code of a term, given by code, name or alias. An alias that two terms share is asked about."""
        if word in self.terms[kind]:
            return word
        codes = sorted(self._spellings.get((kind, spelling(word)), ()))
        if len(codes) > 1:
            raise Refusal(f'"{word}" may be {" or ".join(codes)}. Write the one that is meant.', field=kind)
        if not codes:
            nearest = suggestion(word, self.terms[kind]) or " `ullage catalogue` lists the markets."
            raise Refusal(f'"{word[:100]}" is not a known {kind}.{nearest}', field=kind)
        return codes[0]

    def market(self, location: str, grade: str, basis: str) -> MarketKey:
        """The market that three words name, if a series reads it."""
        key = self.term("location", location), self.term("grade", grade), self.term("basis", basis)
        if key not in self.markets:
            there = ", ".join(" ".join(market[1:]) for market in sorted(self.markets) if market[0] == key[0])
            raise Refusal(
                f"No series reads {key[1]} {key[2]} at {key[0]}. Assessed there: {there}.", field="grade"
            )
        return key


def _reached(codes: Iterable[str], neighbours: dict[str, list[str]]) -> set[str]:
    found, waiting = set(), list(codes)
    while waiting:
        if (code := waiting.pop()) not in found:
            found.add(code)
            waiting += neighbours[code]
    return found


def spelling(word: str) -> str:
    """A word without the case, accents, spaces and punctuation in which its spellings differ."""
    letters = unicodedata.normalize("NFKD", word).casefold()
    return re.sub(r"[^\w.]|_|(?<![0-9])\.|\.(?![0-9])", "", re.sub(r"(?<=[0-9]),(?=[0-9])", ".", letters))

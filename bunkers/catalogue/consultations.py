"""Changes to a catalogue: read from TOML, checked against it, and shown key by key."""

import tomllib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
import tomli_w

from audit.refusals import Refusal, suggestion
from bunkers.catalogue import loader
from bunkers.catalogue.catalogue import MARKET_TERMS, Catalogue, Term
from bunkers.engine.methodology import Methodology, Version, market_of

_TERM_TABLES = {"location": "locations", "grade": "grades", "basis": "bases", "report": "reports"}


class Difference(NamedTuple):
    """A dotted key with its values as TOML writes them. None is a key that is not set."""

    key: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        return f"{self.key}: {self.before or 'not set'} -> {self.after or 'not set'}"


class Change(NamedTuple):
    """What would become of one series. `base` is its last version, if it has any."""

    base: Version | None
    proposed: Version

    @property
    def series(self) -> str:
        return self.proposed.series

    @property
    def kind(self) -> str:
        if self.proposed.ended:
            return "end"
        return "start" if self.base is None or self.base.ended else "change"

    @property
    def differences(self) -> list[Difference]:
        after = self.proposed.rules
        if self.base is None or self.kind == "start":
            return [Difference(key, None, _text(value)) for key, value in _leaves(_keys(after))]
        if self.kind == "end":
            return []
        old, new = (dict(_leaves(_keys(rules, defaults=True))) for rules in (self.base.rules, after))
        return [
            Difference(key, _text(old.get(key)), _text(new.get(key)))
            for key in old | new
            if old.get(key) != new.get(key)
        ]

    @property
    def reports(self) -> list[str]:
        return sorted({*self.proposed.rules.reports, *(self.base.rules.reports if self.base else ())})


def rules_as_toml(rules: Methodology) -> str:
    """The keys of one series, without those that have their default."""
    return tomli_w.dumps(_keys(rules))


def as_toml(versions: Iterable[Version], terms: Iterable[Term] = ()) -> str:
    """Whole series, as a catalogue file or a proposal gives them."""
    series = {each.series: {"ended": True} if each.ended else _keys(each.rules) for each in versions}
    tables: dict[str, Any] = {"series": series}
    for term in terms:
        described = {"name": term.name, "aliases": term.aliases}
        tables.setdefault(_TERM_TABLES[term.kind], {})[term.code] = described
    return tomli_w.dumps(tables)


def read(book: Catalogue, toml: str, series: str = "") -> tuple[list[Change], list[Term]]:
    """A proposal's changes, and the terms that it describes.

    It has a table `[series.CODE]` for each series, or with `series`, the keys of that one alone. A table that
    names its `method` or is `like` a template is the whole series. Any other changes the keys that it gives,
    removes those in `unset`, or says `ended = true`.
    """
    try:
        file = tomllib.loads(toml, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f"The change is not TOML: {error}.", field="toml") from None
    if series:
        file = {"series": {series: file}}
    tables = file.get("series")
    if not (tables and isinstance(tables, dict) and all(isinstance(each, dict) for each in tables.values())):
        raise Refusal('Give a table such as [series."CODE"] for each series that changes.', field="toml")
    whole = {code: keys for code, keys in tables.items() if {"method", "like"} & keys.keys()}
    try:
        given = loader.read([loader.Document("The change", tomli_w.dumps(file | {"series": whole}))])
        proposed = [
            *given,
            *(_amended(book, code, keys) for code, keys in tables.items() if code not in whole),
        ]
    except Refusal as problem:
        raise Refusal(problem.message, field="toml", details=problem.details) from None
    if given.calendars.closures or any(each.applies_from for each in given):
        raise Refusal(
            "A proposal has no dates or closures. The decision gives its implementation date.", field="toml"
        )
    changes = [against(book, version) for version in proposed]
    for change in changes:
        if change.kind == "end" and (change.base is None or change.base.ended):
            raise Refusal(f"{change.series} is not being published, so it cannot be ended.", field="toml")
        if change.kind == "change" and not change.differences:
            raise Refusal(f"{change.series} has these rules already. Change a key.", field="toml")
    return changes, given.described_terms


def against(book: Catalogue, version: Version) -> Change:
    """A version as a change to a catalogue. A series that ends keeps its rules."""
    base = book.versions[version.series][-1] if version.series in book.versions else None
    return Change(
        base,
        Version(version.series, (base if base and version.ended else version).rules, None, version.ended),
    )


def check(book: Catalogue, versions: Sequence[Version], start: date) -> None:
    """Refuse versions that from `start` would make a cycle, or leave a series without one of its inputs."""
    changed = {each.series for each in versions}
    trial = Catalogue([*book, *dated(versions, start)])
    concerned = [code for code in trial.order if code in changed or changed.intersection(trial.inputs[code])]
    days = {start, *(each.applies_from for each in book if each.applies_from and each.applies_from > start)}
    lacking = {
        f"{code} reads {read}.": None
        for day in sorted(days)
        for code in concerned
        if (version := trial.on(code, day))
        for read in version.rules.reads()
        if changed & {code, read} and trial.on(read, day) is None
    }
    if lacking:
        raise Refusal(
            "A series would read one that is not in force. Change or end it in the same proposal.",
            field="toml",
            details=lacking,
        )


def dated(versions: Iterable[Version], start: date) -> list[Version]:
    return [Version(each.series, each.rules, start, each.ended) for each in versions]


def offered_changes(book: Catalogue, offered: Catalogue) -> list[Change]:
    """How the last version of each series of another catalogue differs from the last in this one."""
    changes = (against(book, versions[-1]) for _, versions in sorted(offered.versions.items()))
    return [
        each
        for each in changes
        if each.differences or (each.kind == "end" and each.base and not each.base.ended)
    ]


def grouped(changes: Sequence[Change]) -> list[list[Change]]:
    """One group for each proposal: a series that starts or ends goes with those that read it."""
    groups = {each.series: [each] for each in changes}
    moving = {each.series for each in changes if each.kind != "change"}
    for change in changes:
        reads = {*change.proposed.rules.reads(), *(change.base.rules.reads() if change.base else ())}
        for read in sorted(reads & moving):
            if groups[read] is not groups[change.series]:
                joined = groups[read] + groups[change.series]
                groups |= {each.series: joined for each in joined}
    return list({group[0].series: group for group in groups.values()}.values())


def terms_of(versions: Iterable[Version], offered: Catalogue) -> list[Term]:
    """A catalogue's descriptions of the terms that these versions use."""
    used: set[tuple[str, str]] = set()
    for version in versions:
        used.update(("report", code) for code in version.rules.reports)
        if market := market_of(version.rules):
            used.update(pair for key in market.keys for pair in zip(MARKET_TERMS, key, strict=True))
    return [term for term in offered.described_terms if (term.kind, term.code) in used]


def _amended(book: Catalogue, code: str, keys: loader.Keys) -> Version:
    if code not in book.versions:
        raise Refusal(
            f'There is no series "{code[:100]}".{suggestion(code, book.versions)} '
            "To start one, give its method and all its keys."
        )
    ended = keys.pop("ended", False)
    if not isinstance(ended, bool) or (ended and keys):
        raise Refusal(f"Series {code}: to end it, give `ended = true` and no other key.")
    try:
        return Version(code, loader.amended(book.versions[code][-1].rules, keys), ended=ended)
    except Refusal as problem:
        raise Refusal(f"Series {code}: {problem.message}") from None


def _keys(value: Any, *, defaults: bool = False) -> Any:
    """Rules as TOML holds them. With `defaults`, the keys that were never stated are there too."""
    if isinstance(value, msgspec.Struct):
        tag = value.__struct_config__.tag
        return ({"method": tag} if tag else {}) | {
            field.name: _keys(item, defaults=defaults)
            for field in msgspec.structs.fields(value)
            if (item := getattr(value, field.name)) is not None
            and (defaults or item not in (field.default, {}) or field.required)
        }
    if isinstance(value, dict):
        return {key: _keys(value[key], defaults=defaults) for key in sorted(value)}
    if isinstance(value, tuple):
        return [_keys(item) for item in value]
    return int(value) if isinstance(value, Decimal) and "." not in format(value, "f") else value


def _leaves(table: loader.Keys, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif value != "":
            yield prefix + key, value


def _text(value: Any) -> str | None:
    match value:
        case None:
            return None
        case dict():
            return "{ " + ", ".join(f"{key} = {_text(item)}" for key, item in value.items()) + " }"
        case list():
            return "[" + ", ".join(f"{_text(item)}" for item in value) + "]"
        case Decimal():
            return format(value, "f")
        case time():
            return value.isoformat()
    return msgspec.json.encode(value).decode()

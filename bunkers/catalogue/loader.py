"""TOML -> a catalogue, or a refusal that names file, series and key."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal, InvalidOperation
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from audit.refusals import Refusal, suggestion, written
from bunkers.catalogue.catalogue import Catalogue, Term
from bunkers.engine import numbers
from bunkers.engine.calendars import Closure, public_holidays
from bunkers.engine.methodology import METHODS, Curve, Methodology, Table, Traded, Version, market_of, to_data

Keys = dict[str, Any]
_CODE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")
_KEY = re.compile(r"[A-Za-z0-9_][A-Za-z0-9._-]{0,99}")
_EVERY_KEY = {"method", "from", *(key for method in METHODS.values() for key in method.__struct_fields__)}


class Document(NamedTuple):
    name: str
    text: str


class _Term(Table, frozen=True):
    name: str = ""
    aliases: tuple[str, ...] = ()


class _Closure(Table, frozen=True):
    calendar: str
    date: date
    closes_at: time | None = None


class _File(Table, frozen=True):
    defaults: Keys = {}
    templates: dict[str, Keys] = {}
    series: dict[str, Keys] = {}
    locations: dict[str, _Term] = {}
    grades: dict[str, _Term] = {}
    bases: dict[str, _Term] = {}
    reports: dict[str, _Term] = {}
    closures: list[_Closure] = []


def built_in() -> list[Document]:
    found = sorted(files("bunkers.catalogue").joinpath("data").iterdir(), key=lambda file: file.name)
    return [Document(file.name, file.read_text("utf-8")) for file in found if file.name.endswith(".toml")]


def document(path: Path) -> Document:
    try:
        data = path.read_bytes()
        return Document(
            str(path), data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def load(documents: Iterable[Document]) -> Catalogue:
    """A whole catalogue, in which every input is a series and nothing reads itself."""
    catalogue = read(documents)
    if not catalogue.order:
        raise Refusal("The catalogue has no series.")
    return catalogue


def read(documents: Iterable[Document]) -> Catalogue:
    """Part of a catalogue, whose series may read others that it does not have."""
    parsed = [(each.name, _parse(each)) for each in documents]
    versions: list[Version] = []
    terms: list[Term] = []
    closures: list[Closure] = []
    problems: list[str] = []
    templates = _gathered("Template", ((name, file.templates) for name, file in parsed))
    _gathered("Series", ((name, file.series) for name, file in parsed))
    for name, file in parsed:
        for code, keys in file.series.items():
            try:
                versions += _versions(code, keys, file.defaults, templates)
            except Refusal as problem:
                problems.append(f"{name}, series {code}: {problem.message.rstrip('.')}.".replace("?.", "?"))
        tables = {
            "location": file.locations,
            "grade": file.grades,
            "basis": file.bases,
            "report": file.reports,
        }
        for kind, table in tables.items():
            terms += (Term(kind, code, term.name or code, term.aliases) for code, term in table.items())
        closures += (Closure(each.calendar, each.date, each.closes_at) for each in file.closures)
    if problems:
        raise Refusal("The catalogue cannot be used.", details=problems)
    return Catalogue(versions, terms, closures)


def rules_from(keys: Keys) -> Methodology:
    """One version's keys, checked."""
    method = keys.get("method")
    if not isinstance(method, str) or method not in METHODS:
        raise Refusal(f"give a method: {', '.join(METHODS)}")
    allowed = METHODS[method].__struct_fields__
    if unknown := sorted(keys.keys() - {"method", *allowed}):
        raise Refusal(f'the {method} method has no key "{unknown[0]}".{suggestion(unknown[0], allowed)}')
    try:
        rules: Methodology = msgspec.convert(keys, METHODS[method])
    except msgspec.ValidationError as error:
        raise Refusal(_in_our_words(error)) from None
    except InvalidOperation:
        raise Refusal('"nan" is not a number such as 601.25') from None
    _check_leaves(msgspec.to_builtins(rules, builtin_types=(Decimal, time)), "series")
    try:
        ZoneInfo(rules.timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise Refusal(f'timezone "{rules.timezone}" is not a zone such as Asia/Singapore') from None
    public_holidays(rules.calendar, 2025)
    market = market_of(rules)
    for code in (*rules.reports, *((*market.locations, market.grade, market.basis) if market else ())):
        _check_code(code)
    return rules


def with_keys(rules: Methodology, toml: str) -> Methodology:
    """A version's rules with some keys changed, as a later version in a catalogue would change them."""
    try:
        keys = tomllib.loads(toml, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f"The keys are not TOML, such as `min_deals = 3`: {error}.", field="keys") from None
    try:
        return amended(rules, keys)
    except Refusal as problem:
        raise Refusal(f"The keys cannot be used: {problem.message}", field="keys") from None


def amended(rules: Methodology, keys: Keys) -> Methodology:
    """Rules with some keys changed. Those in `unset`, such as "quality.sulphur", are removed first."""
    data, unset = to_data(rules), keys.get("unset", [])
    if not isinstance(unset, list):
        raise Refusal("unset is a list of keys")
    for path in map(str, unset):
        table, name = data, path
        while name not in table and isinstance(inner := table.get(name.partition(".")[0]), dict):
            table, name = inner, name.partition(".")[2]
        if table.pop(name, None) is None:
            raise Refusal(f'unset names "{path[:100]}", which is not set')
    return rules_from(_merged(data, {key: value for key, value in keys.items() if key != "unset"}))


def _parse(source: Document) -> _File:
    try:
        file = msgspec.convert(tomllib.loads(source.text, parse_float=Decimal), _File)
        for closure in file.closures:
            public_holidays(closure.calendar, closure.date.year)
    except (tomllib.TOMLDecodeError, RecursionError, Refusal) as error:
        raise Refusal(f"{source.name}: {error}.") from None
    except msgspec.ValidationError as error:
        raise Refusal(f"{source.name}: {_in_our_words(error)}.") from None
    if unknown := sorted(file.defaults.keys() - _EVERY_KEY):
        raise Refusal(
            f'{source.name}, defaults: unknown key "{unknown[0]}".{suggestion(unknown[0], _EVERY_KEY)}'
        )
    return file


def _gathered(what: str, tables: Iterable[tuple[str, dict[str, Keys]]]) -> dict[str, Keys]:
    found: dict[str, Keys] = {}
    homes: dict[str, str] = {}
    for name, table in tables:
        for code, keys in table.items():
            if code in found:
                raise Refusal(f"{what} {code} stands in both {homes[code]} and {name}.")
            found[code], homes[code] = keys, name
    return found


def _versions(code: str, keys: Keys, defaults: Keys, templates: dict[str, Keys]) -> Iterator[Version]:
    """The first version, then each under `versions`, which changes the keys of the one before it."""
    _check_code(code)
    later = keys.get("versions", [])
    if not isinstance(later, list) or not all(isinstance(change, dict) for change in later):
        raise Refusal("versions is a list of tables, each with its from date")
    inherited: Keys = dict(defaults)
    before: date | None = None
    for number, change in enumerate([keys, *later]):
        own = {key: value for key, value in change.items() if key != "versions" or number}
        inherited = _merged(inherited, _from_templates(own.pop("like", []), templates))
        start, ended, unset = (
            own.pop("from", inherited.pop("from", None)),
            own.pop("ended", False),
            own.pop("unset", []),
        )
        if not isinstance(ended, bool) or not isinstance(unset, list):
            raise Refusal("ended is true or false, and unset is a list of keys")
        if (start is not None or number) and (type(start) is not date or (before and start <= before)):
            raise Refusal("from is a date such as 2025-03-12, later than that of the version before")
        before = start
        inherited = _merged({key: value for key, value in inherited.items() if key not in unset}, own)
        method = METHODS.get(str(inherited.get("method")))
        usable = {"method", *own, *(method.__struct_fields__ if method else ())}
        chosen = {key: value for key, value in inherited.items() if key in usable}
        if method and issubclass(method, Traded) and method is not Curve and code.count(".") == 2:
            location, grade, basis = code.split(".")
            chosen = _merged({"market": {"locations": [location], "grade": grade, "basis": basis}}, chosen)
        yield Version(code, rules_from({**chosen, "name": chosen.get("name") or code}), start, ended)


def _from_templates(names: Any, templates: dict[str, Keys], within: tuple[str, ...] = ()) -> Keys:
    found: Keys = {}
    for name in map(str, names if isinstance(names, list) else [names]):
        if name not in templates or name in within:
            raise Refusal(
                f'like names "{name}", which is no template or is like itself.{suggestion(name, templates)}'
            )
        keys = dict(templates[name])
        found = _merged(found, _from_templates(keys.pop("like", []), templates, (*within, name)))
        if unknown := sorted(keys.keys() - _EVERY_KEY):
            raise Refusal(f'its template {name} has the unknown key "{unknown[0]}"')
        found = _merged(found, keys)
    return found


def _merged(under: Keys, over: Keys) -> Keys:
    """A key replaces the one that it inherits. These tables are merged instead, one level deep."""
    merged = under | over
    for key in ("market", "quality", "inputs", "parameters", "thresholds"):
        if isinstance(under.get(key), dict) and isinstance(over.get(key), dict):
            merged[key] = under[key] | over[key]
    return merged


def _check_code(code: str) -> None:
    if not _CODE.fullmatch(code):
        raise Refusal(f'"{code}" is not a code: use up to 100 letters, digits, dots, hyphens and underscores')


def _check_leaves(value: Any, key: str) -> None:
    if isinstance(value, dict):
        for name, item in value.items():
            if not _KEY.fullmatch(name):
                raise Refusal(f'"{name}" in {key} is not a name of ASCII letters, digits and underscores')
            _check_leaves(item, name)
    elif isinstance(value, list | tuple):
        for item in value:
            _check_leaves(item, key)
    elif isinstance(value, Decimal):
        numbers.parse(format(value, "f") if abs(value.adjusted()) < 40 else str(value), key)
    elif isinstance(value, str):
        written(value, key, required=False)
    elif isinstance(value, time) and value.tzinfo:
        raise Refusal(f"{key} is a time of day in the series' zone, such as 19:00:00")


def _in_our_words(error: msgspec.ValidationError) -> str:
    message = str(error).replace("Object contains unknown field", "unknown key")
    message = message.replace("Object missing required field", "it needs the key").replace(
        "`object`", "a table"
    )
    return message.replace(" - at `$.", " in `").replace("`", '"')

"""Strict scalars. The stock ones take NaN, floats and times with no zone."""

import base64
import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NewType

import strawberry
from graphql import FloatValueNode, GraphQLError, IntValueNode, StringValueNode, ValueNode

from audit.refusals import Refusal
from audit.selectors.records import LARGEST_ID
from bunkers.engine import numbers
from bunkers.engine.market import YEARS

Long = NewType("Long", int)
Json = NewType("Json", object)
_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_CLOCK = r"[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,9})?)?"


def _read(given: Any, kind: Any, pattern: str, example: str) -> Any:
    try:
        if not (isinstance(given, str) and re.fullmatch(pattern, given)):
            raise ValueError
        found = kind.fromisoformat(given)
    except ValueError:
        raise Refusal(f'"{str(given)[:40]}" is not {example}.') from None
    if isinstance(found, dt.date) and found.year not in YEARS:
        raise Refusal(f"The year {found.year} cannot be right.")
    return found


def date(given: Any) -> dt.date:
    return _read(given, dt.date, _DAY, "a date such as 2025-03-12")


def moment(given: Any) -> dt.datetime:
    pattern = f"{_DAY}[T ]{_CLOCK}(Z|[+-][0-9]{{2}}:?[0-9]{{2}})"
    return _read(given, dt.datetime, pattern, "a time with its zone, such as 2025-03-12T10:00:00+08:00")


def position(given: Any, field: str = "id") -> int:
    """An id, a log position or a log's size, as a number."""
    if not re.fullmatch("[0-9]{1,19}", str(given)) or int(given) > LARGEST_ID:
        raise Refusal(f'"{str(given)[:40]}" is not a whole number from 0 to {LARGEST_ID}.', field=field)
    return int(given)


def _file(given: Any) -> bytes:
    try:
        return base64.b64decode("".join(given.split()), validate=True)
    except (AttributeError, ValueError):
        raise Refusal("Send the file's bytes in base64.") from None


def _decimal(given: Any) -> Decimal:
    if type(given) not in (str, int):
        raise Refusal('Send a decimal as a string, such as "601.25". A JSON number may have lost digits.')
    return numbers.parse(str(given), "")


def _decimal_literal(node: ValueNode, _variables: object = None) -> Decimal:
    """In the query's own text a number is still the digits that were typed."""
    return _decimal(node.value if isinstance(node, StringValueNode | IntValueNode | FloatValueNode) else None)


def _said_plainly(parse: Callable[..., Any]) -> Callable[..., Any]:
    """Any other kind of error would be quoted inside a sentence of the library's."""

    def parsing(*given: Any) -> Any:
        try:
            return parse(*given)
        except Refusal as refusal:
            raise GraphQLError(refusal.message) from None

    return parsing


def _iso(when: dt.date | dt.time | str) -> str:
    return when if isinstance(when, str) else when.isoformat()


SCALARS: dict[object, Any] = {
    Decimal: strawberry.scalar(
        name="Decimal",
        description='An exact number as a string, such as "601.25": up to 15 digits each side of the point.',
        serialize=lambda figure: figure if isinstance(figure, str) else numbers.text(figure),
        parse_value=_said_plainly(_decimal),
        parse_literal=_said_plainly(_decimal_literal),
    ),
    dt.date: strawberry.scalar(
        name="Date", description="A day, such as 2025-03-12.", serialize=_iso, parse_value=_said_plainly(date)
    ),
    dt.datetime: strawberry.scalar(
        name="DateTime",
        description="A moment with its zone, such as 2025-03-12T10:00:00+08:00.",
        serialize=_iso,
        parse_value=_said_plainly(moment),
    ),
    dt.time: strawberry.scalar(
        name="Time",
        description="A time of day with no zone, such as 19:00:00.",
        serialize=_iso,
        parse_value=_said_plainly(lambda given: _read(given, dt.time, _CLOCK, "a time of day such as 19:00")),
    ),
    Long: strawberry.scalar(
        name="Long",
        description="A whole number of up to 63 bits. It is taken as a number or as a string of digits.",
        serialize=int,
        parse_value=_said_plainly(position),
    ),
    bytes: strawberry.scalar(
        name="File",
        description="A file's bytes, in base64.",
        serialize=lambda data: base64.b64encode(data).decode(),
        parse_value=_said_plainly(_file),
    ),
    Json: strawberry.scalar(name="JSON", description="Any JSON value. Its decimals are strings."),
}

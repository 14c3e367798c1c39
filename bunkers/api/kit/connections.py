"""Relay connections. A cursor holds its row's sort key, so a page costs the same wherever it starts."""

import base64
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import msgspec
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet

from audit.refusals import Refusal
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, output, together

USUAL_PAGE = 100
LARGEST_PAGE = 1000
Node = TypeVar("Node")


class Keyed(NamedTuple):
    """What a list is paged by, where that is not a queryset's own order and its primary key.

    `rows` is a queryset in the order of `keys`, which `read` turns into nodes, or a list sorted by one key.
    """

    rows: QuerySet[Any] | Sequence[Any]
    keys: Sequence[str]
    read: Callable[[Any], list[Any]] = list


class Slice:
    """One page of a list."""

    def __init__(self, found: QuerySet[Any] | Keyed, first: int, after: str | None, caller: Caller) -> None:
        if not 0 <= first <= LARGEST_PAGE:
            raise Refusal(f"A page has up to {LARGEST_PAGE:,} rows. Follow its endCursor.", field="first")
        self.whole, self.keys, read = found if isinstance(found, Keyed) else _by_its_order(found)
        self.after = after
        rows = read((self.whole if after is None else self._rest(after))[: first + 1])
        self.nodes, self.has_next_page = rows[:first], len(rows) > first
        together(self.nodes, caller)

    def cursor(self, node: Any) -> str:
        key = [getattr(node, name.lstrip("-")) for name in self.keys]
        return base64.urlsafe_b64encode(msgspec.json.encode(key)).decode()

    def count(self) -> int:
        return self.whole.count() if isinstance(self.whole, QuerySet) else len(self.whole)

    def _rest(self, cursor: str) -> QuerySet[Any] | Sequence[Any]:
        try:
            key = msgspec.json.decode(base64.urlsafe_b64decode(cursor), type=list[int | str])
            if len(key) != len(self.keys) or not all(str(part).isprintable() for part in key):
                raise ValueError
            if isinstance(self.whole, QuerySet):
                return self.whole.filter(_beyond(self.keys, key))
            return [each for each in self.whole if getattr(each, self.keys[0]) > key[0]]
        except (ValueError, TypeError, ValidationError, msgspec.DecodeError):
            raise Refusal("That is no cursor of this list. Start again without it.", field="after") from None


def _by_its_order(rows: QuerySet[Any]) -> Keyed:
    keys = [str(key) for key in rows.query.order_by]
    if not {"pk", rows.model._meta.pk.name} & {key.lstrip("-") for key in keys}:
        keys.append("pk")
    return Keyed(rows.order_by(*keys), keys)


def _beyond(keys: Sequence[str], values: Sequence[int | str]) -> Q:
    """Written so that its first term alone is a range that an index can start from."""
    name, further = keys[0].lstrip("-"), "lt" if keys[0].startswith("-") else "gt"
    past = Q(**{f"{name}__{further}": values[0]})
    if len(keys) == 1:
        return past
    return Q(**{f"{name}__{further}e": values[0]}) & (past | _beyond(keys[1:], values[1:]))


@output
class PageInfo:
    """Where a page stands in its list."""

    has_next_page: bool = about("Whether more rows follow.")
    has_previous_page: bool = about("Whether it was asked for with a cursor.", lambda page: bool(page.after))
    start_cursor: str | None = about(
        "The first row's cursor.", lambda page: page.cursor(page.nodes[0]) if page.nodes else None
    )
    end_cursor: str | None = about(
        "What to give as `after` next. An empty page repeats the cursor that it was given, for polling.",
        lambda page: page.cursor(page.nodes[-1]) if page.nodes else page.after,
    )


@output
class Edge(Generic[Node]):
    """One row of a page."""

    node: Node = about("The row.", lambda edge: edge[1])
    cursor: str = about("Its place in the list.", lambda edge: edge[0].cursor(edge[1]))


@output
class Connection(Generic[Node]):
    """One page of a list."""

    edges: list[Edge[Node]] = about("The rows.", lambda page: [(page, node) for node in page.nodes], length=1)
    page_info: PageInfo = about("Where the page stands.", lambda page: page)
    total_count: int = about("The length of the whole list. It is slow to count.", Slice.count, cost=20_000)

"""Declaring types. A field says what it is and how it is read from the row that a selector gave."""

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

import strawberry
from django.db.models import Manager, Model, prefetch_related_objects
from strawberry.types.field import StrawberryField

from bunkers.api.kit.callers import Caller

Read = Callable[[Any], Any]
Load = Callable[[list[Any]], Iterable[Any]]
Class = TypeVar("Class", bound=type)
USUAL_LENGTH = 10


class Plain(StrawberryField):
    """A field that needs nothing but its row, so the executor can read it with no resolver around it."""

    @property
    def read(self) -> Read:
        read = self.metadata["read"] or attrgetter(self.python_name)
        return (lambda row: read(row) or None) if self.metadata["blank"] else read

    def get_result(self, source: Any, info: Any, args: Any, kwargs: Any) -> Any:
        return self.read(source)


def about(
    description: str,
    read: str | Read | None = None,
    *,
    blank: bool = False,
    cost: int = 1,
    length: int = USUAL_LENGTH,
    default: object = dataclasses.MISSING,
    name: str | None = None,
) -> Any:
    """A field, read from the attribute of its name, from another that `read` names, or by a function.

    With `blank`, empty text is null. `cost`, and for a list its usual `length`, go into a request's cost.
    """
    metadata = {
        "read": attrgetter(read) if isinstance(read, str) else read,
        "blank": blank,
        "cost": cost,
        "length": length,
    }
    return Plain(graphql_name=name, description=description, metadata=metadata, default=default)


def prose(text: str | None) -> str:
    """A docstring as a description: its paragraphs, each on one line."""
    return "\n\n".join(" ".join(part.split()) for part in inspect.cleandoc(text or "").split("\n\n"))


def choices(words: Iterable[object]) -> str:
    """The words that a field can hold, for its description."""
    *most, last = (f"`{word}`" for word in words)
    return f"{', '.join(most)} or {last}"


def output(cls: Class) -> Class:
    """An object type, described by its docstring."""
    return strawberry.type(cls, description=prose(cls.__doc__))


@dataclass_transform(kw_only_default=True)
def given(cls: Class) -> Class:
    """An input type, described by its docstring."""
    return strawberry.input(cls, description=prose(cls.__doc__))


def stated(values: Any, *apart: str) -> dict[str, Any]:
    """The fields of an input that were given and are not null, as keywords."""
    return {name: value for name, value in vars(values).items() if value is not None and name not in apart}


class Page:
    """Rows that were read together. What one of them is asked for is loaded once, for them all."""

    def __init__(self, rows: Sequence[Any], caller: Caller | None = None) -> None:
        self.rows = list(rows)
        self.caller = caller
        self._loaded: dict[Load, dict[int, Any]] = {}
        for row in self.rows:
            row.page = self

    def part(self, load: Load, row: Any) -> Any:
        if load not in self._loaded:
            parts = list(load(self.rows))
            self._loaded[load] = dict(zip(map(id, self.rows), parts, strict=True))
            together(parts, self.caller)
        return self._loaded[load][id(row)]


def together(found: Iterable[Any], caller: Caller | None) -> None:
    """Make one page of the model rows among these, and in the lists among them."""
    every = (each for part in found for each in (part if isinstance(part, list) else [part]))
    Page(list({id(each): each for each in every if isinstance(each, Model)}.values()), caller)


def by_page(load: Load) -> Read:
    """Read a field through `load`, which takes a page's rows and gives the field's value for each in turn."""
    return lambda row: (getattr(row, "page", None) or Page([row])).part(load, row)


def related(description: str, relation: str) -> Any:
    """A field that follows a model's relation, in one query for a page."""

    def load(rows: list[Any]) -> Iterable[Any]:
        prefetch_related_objects(rows, relation)
        for found in map(attrgetter(relation), rows):
            yield sorted(found.all(), key=attrgetter("pk")) if isinstance(found, Manager) else found

    return about(description, by_page(load))

"""Declaring queries and mutations. One declaration guards a field by role and documents who may use it."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import is_dataclass
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import strawberry
from django.db.models import QuerySet
from strawberry.tools import create_type
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from audit.models import Role
from audit.refusals import Cause, Refusal, one_of
from audit.selectors.people import Actor
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.connections import LARGEST_PAGE, USUAL_PAGE, Connection, Slice
from bunkers.api.kit.fields import USUAL_LENGTH, about, output, prose, together

Result = TypeVar("Result")
Resolver = Callable[..., Any]
Declaration = Callable[[Resolver], Resolver]

EVERYONE = tuple(Role)
LONGEST_LIST = 5000
QUERY_COST = 100
DEAR = 10_000
"""The cost of a mutation, or of a query that runs the engine or scans a table."""

_ARGUMENTS = {
    "first": f"How many rows, up to {LARGEST_PAGE:,}.",
    "after": "The `endCursor` of the page before.",
    "id": "Its id.",
    "series": "The series, by code.",
    "report": "The report, by code.",
    "date": "The assessment date.",
    "period": "A period such as 2025-04, 2025-04-H1, 2025-Q2, 2025-W11 or 2026.",
    "from_": "The first day.",
    "to": "The last day.",
    "as_of": "Answer exactly as at this moment: with no price or revision that was published later.",
    "digest": "The digest of the draft that you saw. If the draft has changed, you are refused and told how.",
    "reason": "Why, for the record.",
    "note": "A sealed note, which no client sees.",
    "rationale": "Why, in public. It is refused if it names a company that clients may not see.",
    "state": "Only those in this state.",
}
"""The descriptions of arguments that mean the same wherever a resolver's docstring does not say otherwise."""
_ARGUMENT_LINE = re.compile(r"^([a-z_]+): (.+(?:\n +.+)*)\n?", re.MULTILINE)


_CAUSES = {
    Cause.INVALID: "Something that was given cannot be right.",
    Cause.FORBIDDEN: "Your role or subscription does not allow it.",
    Cause.NOT_FOUND: "There is no such thing, or none that you may see.",
    Cause.CONFLICT: "It clashes with what is on record.",
    Cause.STALE: "What you saw has changed. Read it again.",
    Cause.BLOCKED: "Something else must happen first.",
    Cause.OWN_WORK: "Nobody approves, reviews or signs their own work.",
    Cause.INTEREST: "You have declared an interest in a company that is involved.",
}
strawberry.enum(Cause, description="Why something was refused.")
for _value in Cause.__strawberry_definition__.values:  # type: ignore[attr-defined]
    _value.description = _CAUSES[_value.value]


@output
class Error:
    """A refusal: what was wrong, where, and what to do."""

    cause: Cause = about("Its kind, for a program to act on.")
    message: str = about("For a person to read.")
    field: str | None = about("The argument at fault.", lambda error: to_camel_case(error.field), blank=True)
    details: list[str] = about("Each fault, where there are several: the bad rows of a sheet, for one.")


def as_error(refusal: Refusal) -> Error:
    """A refusal as a value. An exception that a field gives would be raised."""
    return Error(**{name: getattr(refusal, name) for name in ("cause", "message", "field", "details")})


@output
class Payload(Generic[Result]):
    """What came of a mutation: a result or an error."""

    result: Result | None = about("What was recorded. Null if it was refused.")
    error: Error | None = about("Why it was refused. Null if it was done.")


class _Outcome(NamedTuple):
    result: Any = None
    error: Error | None = None


class Roots:
    """The queries and mutations of one subject.

    A resolver takes the `Caller`, then its arguments. Its docstring describes the field, and in it a line
    `name: text` describes an argument. An argument given as null is taken as left out.
    """

    def __init__(self) -> None:
        self.queries: list[StrawberryField] = []
        self.mutations: list[StrawberryField] = []

    def query(
        self, kind: Any, roles: Collection[Role], *, cost: int = QUERY_COST, length: int = USUAL_LENGTH
    ) -> Declaration:
        def run(resolver: Resolver, caller: Caller, **arguments: Any) -> Any:
            together([found := resolver(caller, **arguments)], caller)
            return found

        return _declaration(self.queries, kind, roles, run, {"cost": cost, "length": length})

    def listing(self, kind: Any, roles: Collection[Role], *, cost: int = QUERY_COST) -> Declaration:
        """A connection. Its resolver gives an ordered queryset, or `Keyed`."""

        def run(
            resolver: Resolver,
            caller: Caller,
            *,
            first: int | None = USUAL_PAGE,
            after: str | None = None,
            **arguments: Any,
        ) -> Slice:
            return Slice(resolver(caller, **arguments), first or 0, after, caller)

        return _declaration(self.queries, Connection[kind], roles, run, {"cost": cost})

    def mutation(self, kind: Any, roles: Collection[Role]) -> Declaration:
        """It is nullable, so that one mutation's failure cannot hide the result of another."""

        def run(resolver: Resolver, caller: Caller, **arguments: Any) -> _Outcome:
            try:
                together([result := resolver(caller, **arguments)], caller)
                return _Outcome(result)
            except Refusal as refusal:
                return _Outcome(error=as_error(refusal))

        return _declaration(self.mutations, Payload[kind] | None, roles, run, {"cost": DEAR})


def where(rows: QuerySet[Any], **wanted: object) -> QuerySet[Any]:
    """Apply the filters that were given. A word that its column cannot hold is refused aloud."""
    columns = {column.name: column for column in rows.model._meta.concrete_fields}
    for name, word in wanted.items():
        if isinstance(word, str) and name in columns and (known := columns[name].choices):
            one_of(word, dict(known), name)
    return rows.filter(**{name: value for name, value in wanted.items() if value is not None})


def root_types(subjects: Iterable[Roots]) -> tuple[type, type]:
    """The schema's Query and Mutation."""
    subjects = list(subjects)
    queries = [field for subject in subjects for field in subject.queries]
    mutations = [field for subject in subjects for field in subject.mutations]
    return (
        create_type("Query", queries, description="Everything that can be read. Each field names its roles."),
        create_type("Mutation", mutations, description="Every action. Each is recorded whole or not at all."),
    )


def _declaration(
    fields: list[StrawberryField], kind: Any, roles: Collection[Role], run: Resolver, costs: dict[str, int]
) -> Declaration:
    def declare(resolver: Resolver) -> Resolver:
        name, text = resolver.__name__.rstrip("_"), inspect.cleandoc(resolver.__doc__ or "")

        def resolve(info: strawberry.Info, **arguments: Any) -> Any:
            Actor(info.context.user, "api").require(*roles, to=f"use {to_camel_case(name)}")
            for argument, value in arguments.items():
                _check_given(value, argument)
            stated = {argument: value for argument, value in arguments.items() if value is not None}
            return run(resolver, info.context, **stated)

        described = _ARGUMENTS | {argument: prose(line) for argument, line in _ARGUMENT_LINE.findall(text)}
        own, paging = inspect.signature(resolver).parameters, inspect.signature(run).parameters
        parameters = [*list(own.values())[1:], *list(paging.values())[2:-1]]
        resolve.__name__ = name
        resolve.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.signature(resolve).parameters["info"],
                *(_argument(each, described) for each in parameters),
            ],
            return_annotation=kind,
        )
        who = "all" if set(roles) == set(Role) else ", ".join(role for role in Role if role in roles)
        description = f"{prose(_ARGUMENT_LINE.sub('', text).strip())}\n\nRoles: {who}."
        fields.append(strawberry.field(resolver=resolve, description=description, metadata=costs))
        return resolver

    return declare


def _argument(parameter: inspect.Parameter, described: dict[str, str]) -> inspect.Parameter:
    name = to_camel_case(parameter.name.rstrip("_"))
    argument = strawberry.argument(name=name, description=described[parameter.name])
    return parameter.replace(
        kind=parameter.KEYWORD_ONLY, annotation=Annotated[parameter.annotation, argument]
    )


def _check_given(value: Any, argument: str) -> None:
    """Refuse what a database cannot even look for."""
    if isinstance(value, list) and len(value) > LONGEST_LIST:
        raise Refusal(f"A list takes up to {LONGEST_LIST:,} items. Split it.", field=argument)
    if isinstance(value, str) and "\0" in value:
        raise Refusal("Text cannot hold a NUL character. Remove it.", field=argument)
    for part in vars(value).values() if is_dataclass(value) else value if isinstance(value, list) else ():
        _check_given(part, argument)

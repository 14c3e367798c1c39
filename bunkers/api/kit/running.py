"""Running one request: parse, validate, hold to the limits, execute, and mask what was not expected."""

import logging
import secrets
from collections.abc import Awaitable
from contextlib import nullcontext
from functools import lru_cache
from typing import Any, TypeGuard

import strawberry
from graphql import DocumentNode, GraphQLError, GraphQLSchema, OperationType, parse, validate
from strawberry.utils.str_converters import to_camel_case

from audit.refusals import Refusal
from audit.selectors import log
from bunkers.api.kit import limits
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.executor import PlanningExecutor

MOST_ERRORS = 20
logger = logging.getLogger("bunkers.api")


class Unfit(Exception):
    """The request was not begun, because of these errors in it."""

    def __init__(self, *errors: GraphQLError) -> None:
        self.errors = [
            {"extensions": {"code": "INVALID"}, **error.formatted} for error in errors[:MOST_ERRORS]
        ]


class Operation:
    """A request that is fit to run. Raises `Unfit` if it is not."""

    def __init__(
        self,
        schema: strawberry.Schema,
        caller: Caller,
        query: str,
        variables: dict[str, Any] | None = None,
        name: str | None = None,
    ) -> None:
        core = schema._schema
        try:
            document = _checked(core, query)
            built = PlanningExecutor.build(core, document, None, caller, variables, name, is_awaitable=_never)
            if isinstance(built, list):
                raise Unfit(*built)
            assert isinstance(built, PlanningExecutor)
            limits.check_cost(built)
        except GraphQLError as error:
            raise Unfit(error) from None
        except RecursionError:
            raise Unfit(limits.exceeded("The request is nested too deeply.")) from None
        self._executor = built
        self.writes = built.operation.operation is OperationType.MUTATION

    def run(self) -> dict[str, Any]:
        """The response. All of a query's fields see the store at the same moment."""
        with nullcontext() if self.writes else log.snapshot():
            result: Any = self._executor.execute_operation()
        errors = [_shown(error) for error in (result.errors or ())[:MOST_ERRORS]]
        return {"data": result.data} | ({"errors": errors} if errors else {})


def refused(refusal: Refusal) -> dict[str, Any]:
    """A refusal as an entry of `errors`."""
    more = {"field": to_camel_case(refusal.field), "details": refusal.details}
    extensions = {"code": refusal.cause.name} | {name: value for name, value in more.items() if value}
    return {"message": refusal.message, "extensions": extensions}


def unexpected(error: BaseException) -> dict[str, Any]:
    """Log a fault of ours, and give an entry of `errors` that holds nothing but its reference."""
    reference = secrets.token_hex(6)
    logger.error("Unexpected error, reference %s", reference, exc_info=error, extra={"reference": reference})
    return {
        "message": f"Something went wrong on our side. Quote the reference {reference} to the agency.",
        "extensions": {"code": "UNEXPECTED", "reference": reference},
    }


def _shown(error: GraphQLError) -> dict[str, Any]:
    cause = error.original_error
    if cause is None or isinstance(cause, GraphQLError):
        return {"extensions": {"code": "INVALID"}, **error.formatted}
    return {**error.formatted, **(refused(cause) if isinstance(cause, Refusal) else unexpected(cause))}


@lru_cache(maxsize=256)
def _checked(schema: GraphQLSchema, query: str) -> DocumentNode:
    if len(query) > limits.MOST_CHARACTERS:
        raise limits.exceeded(
            f"The query has over {limits.MOST_CHARACTERS:,} characters. Send data as variables."
        )
    document = parse(query, max_tokens=limits.MOST_TOKENS)
    limits.check_shape(document)
    if errors := validate(schema, document, max_errors=MOST_ERRORS):
        raise Unfit(*errors)
    return document


def _never(_: Any) -> TypeGuard[Awaitable[Any]]:
    """Nothing here is awaitable, and saying so is quicker than looking."""
    return False

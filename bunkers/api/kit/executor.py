"""The stock executor, with a short cut that makes a long page several times as fast.

For every field of every row, the stock one looks up its definition, its resolver and how to complete its
type. Where a field and all that is selected in it are `Plain`, this one does that once, as a function.
"""

from contextlib import suppress
from typing import Any

from graphql import (
    Executor,
    GraphQLField,
    GraphQLLeafType,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLString,
)
from graphql.execution.collect_fields import FieldDetailsList
from graphql.pyutils import Path
from strawberry.schema.schema_converter import GraphQLCoreConverter
from strawberry.types.field import StrawberryField

from audit.refusals import Refusal
from bunkers.api.kit.fields import Plain, Read


class _NotPlain(Exception):
    """The field, or a value of it, must go the stock way."""


def declared(field: GraphQLField) -> StrawberryField | None:
    """How a field was declared. Those of introspection were not."""
    return field.extensions.get(GraphQLCoreConverter.DEFINITION_BACKREF)


class PlanningExecutor(Executor):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._plans: dict[int, tuple[FieldDetailsList, Read | None]] = {}

    def execute_field(
        self,
        parent_type: GraphQLObjectType,
        source: Any,
        field_details_list: FieldDetailsList,
        path: Path,
        position_context: Any,
    ) -> Any:
        if (key := id(field_details_list)) not in self._plans:
            # The list is kept beside its plan, so that its id cannot pass to another.
            self._plans[key] = field_details_list, None
            with suppress(_NotPlain):
                self._plans[key] = field_details_list, self._plan(parent_type, field_details_list)
        if plan := self._plans[key][1]:
            # The stock way then meets the same fault, and knows where to put the error and the null.
            with suppress(Refusal, _NotPlain):
                return plan(source)
        return super().execute_field(parent_type, source, field_details_list, path, position_context)

    def _plan(self, parent: GraphQLObjectType, details: FieldDetailsList) -> Read:
        if (name := details[0].node.name.value) == "__typename":
            return lambda _: parent.name
        if name not in parent.fields or not isinstance(field := declared(parent.fields[name]), Plain):
            raise _NotPlain
        return self._completing(field.read, parent.fields[name].type, details)

    def _completing(self, read: Read, kind: Any, details: FieldDetailsList) -> Read:
        required = isinstance(kind, GraphQLNonNull)
        complete = self._completer(kind.of_type if required else kind, details)

        def completed(row: Any) -> Any:
            if (value := read(row)) is not None:
                return complete(value)
            if required:
                raise _NotPlain
            return None

        return completed

    def _completer(self, kind: Any, details: FieldDetailsList) -> Read:
        if kind is GraphQLString:
            return str
        if isinstance(kind, GraphQLLeafType):
            return kind.coerce_output_value
        if isinstance(kind, GraphQLList):
            item = self._completing(lambda each: each, kind.of_type, details)
            return lambda items: list(map(item, items))
        if not isinstance(kind, GraphQLObjectType):
            raise _NotPlain
        selected = self.collect_subfields(kind, details)[0]
        plans = [(key, self._plan(kind, inner)) for key, inner in selected.items()]
        return lambda row: {key: plan(row) for key, plan in plans}

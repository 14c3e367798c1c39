"""The limits on a request. Each is checked before any row is read."""

from graphql import (
    DocumentNode,
    ExecutableDefinitionNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLError,
    GraphQLObjectType,
    InlineFragmentNode,
    SelectionSetNode,
    get_argument_values,
    get_named_type,
    get_nullable_type,
    is_list_type,
)
from graphql.execution.collect_fields import GroupedFieldSet, collect_fields

from bunkers.api.kit.connections import LARGEST_PAGE, USUAL_PAGE
from bunkers.api.kit.executor import PlanningExecutor, declared
from bunkers.api.kit.fields import USUAL_LENGTH

MOST_CHARACTERS = 100_000
MOST_TOKENS = 5000
MOST_DEPTH = 15
MOST_ALIASES = 50
MOST_SELECTIONS = 1000
MOST_REPEATS = 100
MOST_COST = 1_000_000


def exceeded(message: str) -> GraphQLError:
    return GraphQLError(message, extensions={"code": "LIMIT"})


def check_shape(document: DocumentNode) -> None:
    """Refuse a document that is too big to validate, counting a fragment wherever it is spread."""
    definitions = [each for each in document.definitions if isinstance(each, ExecutableDefinitionNode)]
    fragments = {each.name.value: each for each in definitions if isinstance(each, FragmentDefinitionNode)}
    waiting: list[tuple[SelectionSetNode, tuple[str, ...], frozenset[str]]] = [
        (each.selection_set, (), frozenset()) for each in definitions
    ]
    selections = 0
    aliases: set[tuple[str, ...]] = set()
    repeats: dict[tuple[str, ...], int] = {}
    while waiting:
        selection_set, path, within = waiting.pop()
        for node in selection_set.selections:
            if (selections := selections + 1) > MOST_SELECTIONS:
                raise exceeded(f"The request selects more than {MOST_SELECTIONS:,} fields. Split it.")
            if isinstance(node, InlineFragmentNode):
                waiting.append((node.selection_set, path, within))
            elif isinstance(node, FragmentSpreadNode):
                if (name := node.name.value) in fragments and name not in within:
                    waiting.append((fragments[name].selection_set, path, within | {name}))
            elif isinstance(node, FieldNode):
                place = (*path, (node.alias or node.name).value)
                repeats[place] = repeats.get(place, 0) + 1
                aliases.update([place] if node.alias else [])
                if len(place) > MOST_DEPTH:
                    raise exceeded(f"The request is more than {MOST_DEPTH} fields deep. Split it.")
                if len(aliases) > MOST_ALIASES:
                    raise exceeded(f"The request has more than {MOST_ALIASES} aliases. Split it.")
                # Validation compares every pair of fields that share a place.
                if repeats[place] > MOST_REPEATS:
                    raise exceeded(f"The request selects {place[-1][:50]} more than {MOST_REPEATS} times.")
                if node.selection_set:
                    waiting.append((node.selection_set, place, within))


def check_cost(executor: PlanningExecutor) -> None:
    root = executor.schema.get_root_type(executor.operation.operation)
    assert root
    fields = collect_fields(
        executor.schema, executor.fragments, executor.variable_values, root, executor.operation, False
    )
    if (cost := _cost(executor, root, fields[0], 1)) > MOST_COST:
        raise exceeded(
            f"The request would cost {cost:,}, and the limit is {MOST_COST:,}. Ask for smaller pages."
        )


def _cost(executor: PlanningExecutor, parent: GraphQLObjectType, fields: GroupedFieldSet, page: int) -> int:
    """A field costs its own price, and what is selected in it once for each row that it is likely to have."""
    total = 0
    for details in fields.values():
        node = details[0].node
        field = executor.schema.get_field(parent, node.name.value)
        assert field
        metadata = definition.metadata if (definition := declared(field)) else {}
        total += metadata.get("cost", 1)
        if isinstance(inner := get_named_type(field.type), GraphQLObjectType):
            rows, size = 1, 1
            if "after" in field.args:
                first = get_argument_values(field, node, executor.variable_values).get("first")
                size = USUAL_PAGE if first is None else min(max(first, 0), LARGEST_PAGE)
            elif node.name.value == "edges":
                rows = page
            elif is_list_type(get_nullable_type(field.type)):
                rows = metadata.get("length", USUAL_LENGTH)
            total += rows * _cost(executor, inner, executor.collect_subfields(inner, details)[0], size)
    return total

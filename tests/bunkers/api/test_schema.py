"""The committed schema and the manual's examples."""

import re
from pathlib import Path

import pytest
from graphql import is_introspection_type, is_specified_scalar_type

from config.schema import schema
from tests.agency import THURSDAY
from tests.bunkers.api.asking import Api

ROOT = Path(__file__).parents[3]
EXAMPLES = re.findall(r"```graphql\n# As (\w+)\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.S)


def test_the_committed_schema_is_the_one_served():
    assert (ROOT / "schema.graphql").read_text() == f"{schema}\n", "Run `make schema`."


def test_every_type_field_and_argument_is_described():
    bare = []
    for name, kind in schema._schema.type_map.items():
        if not (is_introspection_type(kind) or is_specified_scalar_type(kind)):
            parts = {name: kind}
            for field, part in (getattr(kind, "fields", None) or getattr(kind, "values", {})).items():
                parts[f"{name}.{field}"] = part
                parts |= {f"{name}.{field}({each})": arg for each, arg in getattr(part, "args", {}).items()}
            bare += [
                place
                for place, part in parts.items()
                if not (part.description or "").partition("Roles:")[0].strip()
            ]
    assert bare == []


def test_every_example_in_the_manual_says_who_runs_it():
    assert len(EXAMPLES) == (ROOT / "docs" / "api.md").read_text().count("```graphql") > 0


@pytest.mark.parametrize(("role", "query"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_manuals_examples_run(marked, role, query):
    """The manual names built-in series, and an id and a digest that a reader would have been given."""
    stand_ins = {
        "singapore.vlsfo.dob.curve": "curve",
        "singapore.vlsfo.dob": "vlsfo",
        "DIGEST": marked.draft("cargoes", THURSDAY).digest,
        '"4711"': str(marked.ids.keyed_deal),
    }
    if "signOff(" in query:
        query = query.replace("singapore.vlsfo.dob", "cargoes")
    for word, stand_in in stand_ins.items():
        query = query.replace(word, stand_in)
    reply = Api(marked).post(role, query).json()
    assert "errors" not in reply
    for found in reply["data"].values():
        assert found
        assert not (isinstance(found, dict) and found.get("error"))

"""Every query and mutation, as every role, on the marked agency."""

import io
import json
import re
import zipfile
from contextlib import contextmanager

import pytest
from django.db import transaction
from graphql import GraphQLObjectType, get_named_type

from audit.models import Entry
from bunkers.api.kit.callers import Caller
from bunkers.sheets.exports import FORMATS
from config.schema import schema
from tests.bunkers.api.asking import Api
from tests.bunkers.api.table import MUTATIONS, QUERIES, ROLES, ROOTS, TABLE, everything, request
from tests.marked import MARKER, OUTSIDERS, UNMARKABLE, unmarked_fields


@pytest.fixture(scope="module")
def tokens(marked_store):
    names = (*ROLES.values(), "products_client", "rival_client")
    return {name: marked_store.token(name) for name in names}


@pytest.fixture
def api(marked, tokens):
    return Api(marked, tokens)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def test_the_table_has_every_query_and_mutation():
    assert set(schema._schema.query_type.fields) == set(QUERIES)
    assert set(schema._schema.mutation_type.fields) == set(MUTATIONS)


def test_each_field_documents_the_roles_of_the_table():
    for name, (letters, _) in TABLE.items():
        documented = ROOTS[name].description.rpartition("Roles: ")[2].rstrip(".").split(", ")
        assert set(ROLES.values() if documented == ["all"] else documented) == {
            ROLES[each] for each in letters
        }


def test_each_role_is_let_in_or_refused_aloud_as_the_table_says(api):
    for name, (letters, _) in TABLE.items():
        query = request(name, api.agency, selection="{ __typename }" if everything(ROOTS[name].type) else "")
        assert api.post(None, query).status_code == 401
        for letter, role in ROLES.items():
            with undone():
                size = Entry.objects.count()
                reply = api.post(role, query).json()
                errors = [(each["extensions"]["code"], each["message"]) for each in reply.get("errors", ())]
                if letter in letters:
                    assert {code for code, _ in errors} <= {"NOT_FOUND"}, (name, role, errors)
                else:
                    [(code, message)] = errors
                    assert (code, message.endswith(f"can use {name}.")) == ("FORBIDDEN", True), (name, role)
                    assert not (reply["data"] or {}).get(name)
                    assert Entry.objects.count() == size


@pytest.mark.parametrize("name", QUERIES)
def test_each_query_answers_as_the_stock_executor_would(api, name):
    role, query = ROLES[QUERIES[name][0][0]], request(name, api.agency)
    found = api.ask(role, query)
    assert found["edges"] if isinstance(found, dict) and "edges" in found else found
    stock = schema.execute_sync(query, context_value=Caller(getattr(api.agency, role).user))
    assert (stock.errors, json.loads(json.dumps(stock.data))) == (None, {name: found})


@pytest.mark.parametrize("name", MUTATIONS)
def test_each_mutation_works_and_is_logged_as_its_callers(api, name):
    role, size = ROLES[MUTATIONS[name][0][0]], Entry.objects.count()
    payload = api.ask(role, request(name, api.agency))
    assert payload["error"] is None
    assert payload["result"] is not None
    own = Entry.objects.filter(position__gte=size, actor=getattr(api.agency, role).user)
    # These two record only what they find to be new.
    assert name in ("assess", "runSurveillance") or '"via":"api"' in own.earliest("position").text


def test_no_outsider_can_reach_a_type_that_is_for_staff():
    def reached(letter):
        found, waiting = (
            set(),
            [ROOTS[name].type for name, (letters, _) in TABLE.items() if letter in letters],
        )
        while waiting:
            if (
                isinstance(kind := get_named_type(waiting.pop()), GraphQLObjectType)
                and kind.name not in found
            ):
                found.add(kind.name)
                waiting += (field.type for field in kind.fields.values())
        return found

    for_staff = {
        "Person",
        "Deal",
        "Draft",
        "Assessment",
        "Decision",
        "Correction",
        "Entry",
        "Proposal",
        "Flag",
    }
    assert for_staff <= reached("E")
    assert not for_staff & (reached("C") | reached("S"))
    assert "Price" not in reached("S")


def test_every_sealed_field_holds_the_marker(api):
    assert unmarked_fields() == set(UNMARKABLE)
    assert MARKER in api.post("compliance", request("deals", api.agency)).text


@pytest.mark.parametrize("outsider", OUTSIDERS)
def test_nothing_sealed_reaches_an_outsider(api, outsider):
    letter, agency = "S" if outsider == "contributor" else "C", api.agency
    asked = [request(name, agency) for name in TABLE if letter in TABLE[name][0]]
    asked += [request(name, agency, arguments="") for name in ("prices", "allSeries")]
    for day in range(10, 15):
        for name, series in (("price", "vlsfo"), ("price", "cargoes"), ("bulletinBoard", "cargoes")):
            asked.append(request(name, agency, arguments=f'series: "{series}", date: "2025-03-{day}"'))
        for report in ("bunkers", "products"):
            asked.append(request("reportDay", agency, arguments=f'report: "{report}", date: "2025-03-{day}"'))
    # Near misses, which a helpful error might complete with a hidden name.
    asked += [request("series", agency, arguments='code: "hushhus affiliate"')]
    asked += [
        request("submitDeal", agency).replace('ref: "N1"', 'ref: "N1", source: "hushhus rival_contributor"')
    ]
    for query in asked:
        with undone():
            reply = api.post(outsider, query).text
        assert "UNEXPECTED" not in reply
        assert not agency.leaks(reply), query


@pytest.mark.parametrize("outsider", OUTSIDERS)
def test_no_id_opens_anothers_record(api, outsider):
    letter, agency = "S" if outsider == "contributor" else "C", api.agency
    for name, (letters, arguments) in TABLE.items():
        if letter in letters and "id" in ROOTS[name].args:
            query = request(name, agency, arguments=re.sub(r"id: \$\w+", "id: $$id", arguments))
            for id in vars(agency.ids).values():
                with undone():
                    reply = api.post(outsider, query.replace("{", "($id: ID!) {", 1), id=id).text
                assert '"data"' in reply
                assert not agency.leaks(reply), (name, id)


@pytest.mark.parametrize("format", FORMATS)
def test_nothing_sealed_is_in_an_export(api, format):
    data = b"".join(
        api.http.get(f"/exports/prices.{format}", headers=api.headers("client")).streaming_content
    )
    if format == "xlsx":
        with zipfile.ZipFile(io.BytesIO(data)) as workbook:
            data = b"".join(map(workbook.read, workbook.namelist()))
    assert b"vlsfo" in data
    assert not api.agency.leaks(data.decode())


def test_parties_are_named_only_where_the_series_names_them_and_the_deal_is_not_confidential(api):
    query = '{ price(series: "cargoes", date: "2025-03-10") { inputs { buyer seller } } }'
    assert api.ask("products_client", query)["inputs"] == [
        {"buyer": "Open Buyer", "seller": "Open Seller"},
        {"buyer": None, "seller": None},
    ]


def test_a_contributor_lists_its_own_companys_deals_alone(api):
    ids = api.agency.ids
    assert api.nodes("contributor", "submissions", "id") == [
        {"id": str(ids.noted_deal)},
        {"id": str(ids.own_deal)},
    ]
    refusal = api.refusal("contributor", f'cancelSubmission(id: {ids.rival_deal}, reason: "Mine.")')
    assert refusal["cause"] == "NOT_FOUND"


def test_the_log_is_no_way_round_a_list_that_hides_a_record(api):
    ids = api.agency.ids
    for hidden in (ids.personal_alert, ids.interest, ids.closed_complaint, ids.rival_token):
        history, entries = f"{{ history(id: {hidden}) {{ action }} }}", f"logEntries(record: {hidden})"
        assert api.error("editor", history)["extensions"]["code"] == "NOT_FOUND"
        assert api.nodes("editor", entries, "action") == []
        assert api.ask("compliance", history) == api.nodes("compliance", entries, "action")[::-1]

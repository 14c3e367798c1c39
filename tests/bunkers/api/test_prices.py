import base64
import json

import pytest

from audit.proofs import merkle
from audit.proofs.checkpoints import VerifierKey, open_checkpoint
from bunkers.engine.corrections import DealFix, Withdrawal
from tests.agency import DAY, MONDAY

ONE = '{ price(series: "%s", date: "2025-03-12" %s) { %s } }'
FEED = """query($after: String, $first: Int) { priceChanges(first: $first, after: $after) {
    edges { node { id series { code } date revision value withdrawn } }
    pageInfo { hasNextPage endCursor } } }"""


def correct(api):
    """The deal at 600 was at 603, which lifts Wednesday's mean of three by 1."""
    return api.agency.correct(DealFix(deal=api.agency.dealt[DAY][0].id, changes={"price": "603.00"}))


def test_a_price_shows_all_that_it_rests_on(api):
    selection = """series { code unit } period value volume revision change basis
        inputs { included reasons price volume buyer seller }
        statistics { deals priceLow volumeTotal shareDeals }
        signOff { role signer reaffirmed } methodology { method formula { value } }"""
    price = api.ask("client", ONE % ("vlsfo", "", selection))
    hidden = {"included": True, "reasons": [], "volume": "1000", "buyer": None, "seller": None}
    assert price == {
        "series": {"code": "vlsfo", "unit": "USD/t"},
        "period": None,
        "value": "602.00",
        "volume": "3000",
        "revision": 1,
        "change": "0.00",
        "basis": "deals",
        "inputs": [{**hidden, "price": each} for each in ("600.00", "601.37", "604.63")],
        "statistics": {"deals": 3, "priceLow": "600.00", "volumeTotal": "3000", "shareDeals": "100"},
        "signOff": {"role": "editor", "signer": str(api.agency.editor.id), "reaffirmed": False},
        "methodology": {"method": "vwa", "formula": None},
    }


def test_a_correction_reaches_the_formula_and_leaves_the_past_as_it_was(api):
    selection = """value revision change correction { ground rationale } revisions { value }
        methodology { formula { value parameters { name value } } }
        inputValues { name value revision } receipt"""
    before, then = api.ask("client", ONE % ("co2", "", selection)), api.agency.now.isoformat()
    correct(api)
    after = api.ask("client", ONE % ("co2", "", selection))
    assert json.loads(after.pop("receipt"))["format"] == "ullage-receipt/1"
    assert after == {
        "value": "823.57",
        "revision": 2,
        "change": "1.00",
        "correction": {"ground": "clerical", "rationale": "Typed wrongly."},
        "revisions": [{"value": "822.57"}, {"value": "823.57"}],
        "methodology": {
            "formula": {"value": "fuel + factor * eua", "parameters": [{"name": "factor", "value": "3.151"}]}
        },
        "inputValues": [
            {"name": "eua", "value": "70", "revision": None},
            {"name": "fuel", "value": "603.00", "revision": 2},
        ],
    }
    assert api.ask("client", ONE % ("co2", f', asOf: "{then}"', selection)) == before
    assert api.nodes("client", f'prices(series: ["weekly"], asOf: "{then}")', "value") == [
        {"value": "822.57"}
    ]
    assert api.ask("client", f'{{ latestPrices(series: "weekly", asOf: "{then}") {{ revision }} }}') == [
        {"revision": 1}
    ]
    assert len(api.nodes("client", f'priceChanges(asOf: "{then}")', "id")) == 11
    assert api.nodes("client", 'prices(asOf: "2020-01-01T00:00:00Z")', "id") == []
    assert [each["kind"] for each in api.nodes("client", "notices", "kind")] == ["correction"]
    assert api.nodes("products_client", "notices", "kind") == []


def test_one_cursor_delivers_every_change_once_and_survives_an_empty_poll(api):
    cursor = None

    def poll():
        nonlocal cursor
        found, more = [], True
        while more:
            page = api.ask("client", FEED, after=cursor, first=4)
            found += [edge["node"] for edge in page["edges"]]
            more, cursor = page["pageInfo"]["hasNextPage"], page["pageInfo"]["endCursor"]
        return found

    ids = [int(each["id"]) for each in poll()]
    assert (len(ids), ids) == (11, sorted(set(ids)))
    assert poll() == []
    correct(api)
    assert [(each["series"]["code"], each["value"]) for each in poll()] == [
        ("vlsfo", "603.00"),
        ("co2", "823.57"),
        ("weekly", "822.77"),
    ]
    api.agency.correct(Withdrawal(series="vlsfo", date=MONDAY))
    assert [(each["value"], each["withdrawn"]) for each in poll()[:2]] == [(None, True)] * 2


@pytest.mark.parametrize(
    ("field", "key", "count"),
    [("prices", "id", 11), ("deals", "id", 15), ("assessments", "id", 11), ("allSeries", "code", 5)],
)
def test_small_pages_add_up_to_the_whole_list(api, field, key, count):
    query = f"""query($after: String) {{ {field}(first: 2, after: $after) {{
        totalCount edges {{ cursor node {{ {key} }} }} pageInfo {{ hasNextPage }} }} }}"""
    found, cursor, more = [], None, True
    while more:
        page = api.ask("editor", query, after=cursor)
        found += [edge["node"] for edge in page["edges"]]
        more, cursor = page["pageInfo"]["hasNextPage"], page["edges"][-1]["cursor"]
    assert found == api.nodes("editor", field, key)
    assert len(found) == page["totalCount"] >= count
    for wrong in ("x", "é", "WzFd" * 3, base64.b64encode(b'["x","y","z"]').decode()):
        assert api.error("editor", query, after=wrong)["extensions"] == {"code": "INVALID", "field": "after"}


def test_a_series_outside_the_subscription_is_refused_aloud(api):
    assert (
        api.nodes("products_client", "prices", "id")
        == api.nodes("products_client", "priceChanges", "id")
        == []
    )
    assert api.nodes("products_client", "allSeries", "code") == [{"code": "barges"}]
    for field in ('prices(series: "vlsfo")', 'priceChanges(series: "vlsfo")', 'series(code: "vlsfo")'):
        error = api.error("products_client", f"{{ {field} {{ __typename }} }}")
        assert (error["extensions"]["code"], error["message"]) == (
            "FORBIDDEN",
            "Your subscription does not include vlsfo.",
        )
    assert (
        "Did you mean vlsfo?" in api.error("client", '{ prices(series: "vlsf") { totalCount } }')["message"]
    )


def test_a_kept_checkpoint_is_proved_to_lead_to_a_later_one(api):
    keys = [VerifierKey.parse(each) for each in api.ask("client", "{ publicKeys }")]
    old = open_checkpoint(api.ask("client", "{ checkpoint }"), keys)
    correct(api)
    new = open_checkpoint(api.ask("client", "{ checkpoint }"), keys)
    query = "query($from: Long!, $to: Long!) { consistencyProof(from: $from, to: $to) }"
    proof = api.ask("client", query, **{"from": old.size, "to": str(new.size)})
    hashes = list(map(base64.b64decode, proof))
    assert merkle.extends(root=new.root, size=new.size, old_root=old.root, old_size=old.size, proof=hashes)
    assert "cannot go from" in api.error("client", query, **{"from": 1, "to": 2**40})["message"]

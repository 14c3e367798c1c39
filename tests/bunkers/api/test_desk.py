"""What the desk's mutations give back, and how they refuse."""

import pytest
from django.utils import timezone

from bunkers.models import Correction, Deal
from bunkers.services import jobs
from tests.agency import DAY
from tests.bunkers.api.asking import Api
from tests.bunkers.api.table import DEAL, DEALS, sheet

DAY_OF = 'series: "vlsfo", date: "2025-03-12"'
DRAFT = f"""{{ draft({DAY_OF}) {{ digest status obstacles {{ cause message }} flags {{ code open deal }}
    results {{ figures {{ value }} inputs {{ included reasons deal {{ ref }} }} }} }} }}"""


@pytest.fixture
def desk(agency):
    return Api(agency)


def test_a_flag_is_answered_by_two_people_and_the_client_sees_why(desk):
    desk.agency.deals()
    own = desk.agency.deal("610.00", buyer="Tern", seller="Tern")
    draft = desk.ask("editor", DRAFT)
    assert draft["flags"] == [{"code": "affiliates", "open": True, "deal": str(own.id)}]
    assert [each["cause"] for each in draft["obstacles"]] == ["BLOCKED"]
    assert desk.ask("reporter", DRAFT)["obstacles"] is None

    ruling = f'deal: {own.id}, kind: "exclude", reason: "affiliates", rationale: "%s"'
    named = desk.refusal("editor", f"proposeDecision(decision: {{{ruling % 'Tern sold to itself.'}}})")
    assert (named["cause"], named["field"]) == ("INVALID", "rationale")
    id = desk.do("editor", f"proposeDecision(decision: {{{ruling % 'One group.'}}})")["id"]
    effect = desk.ask("editor", f"{{ decisionEffect(id: {id}) {{ before {{ value }} after {{ value }} }} }}")
    assert effect == [{"before": {"value": "604.00"}, "after": {"value": "602.00"}}]
    assert desk.refusal("editor", f"approveDecision(id: {id})")["cause"] == "OWN_WORK"
    approved = desk.do(
        "second_editor",
        f'approveDecision(id: {id}, findings: {{linkage: "found"}})',
        "findings { linkage washTrade }",
    )
    assert approved["findings"] == {"linkage": "found", "washTrade": "not_checked"}

    stale = desk.refusal("editor", f'signOff({DAY_OF}, digest: "{draft["digest"]}")')
    assert (stale["cause"], bool(stale["details"])) == ("STALE", True)
    digest = desk.ask("editor", DRAFT)["digest"]
    assert desk.do("editor", f'signOff({DAY_OF}, digest: "{digest}")', "value") == [{"value": "602.00"}]
    [price] = desk.nodes("client", "prices", "exclusions { price reasons decision { reason rationale } }")
    assert price["exclusions"] == [
        {
            "price": "610.00",
            "reasons": ["decision"],
            "decision": {"reason": "affiliates", "rationale": "One group."},
        }
    ]
    assert desk.nodes("compliance", 'exclusions(leastEffect: "2")', "effect") == [{"effect": "-2.00"}]
    assert desk.nodes("compliance", 'exclusions(leastEffect: "2.01")', "effect") == []


def test_an_empty_digest_signs_nothing(desk):
    desk.agency.deals()
    assert desk.refusal("editor", f'signOff({DAY_OF}, digest: "")')["field"] == "digest"


def test_an_amendment_is_in_the_history_with_its_reason(desk):
    id = desk.do("reporter", f"""enterDeal({DEAL % 'source: "Tern"'})""")["id"]
    changes = '[{field: "price", value: "602"}, {field: "deliveryEnd", value: "2025-03-22"}]'
    desk.do("editor", f'amendDeal(id: {id}, changes: {changes}, reason: "Misheard.")')
    steps = desk.ask(
        "compliance",
        f"{{ history(id: {id}) {{ actor {{ username }} reason changes {{ field before after }} }} }}",
    )
    assert steps[1] == {
        "actor": {"username": "editor"},
        "reason": "Misheard.",
        "changes": [
            {"field": "delivery_end", "before": None, "after": "2025-03-22"},
            {"field": "price", "before": "601.25", "after": "602"},
        ],
    }


def test_a_bad_sheet_is_refused_whole_with_each_row(desk):
    bad = sheet(DEALS + "U2,2025-03-13 10:00,singapore,vlsfo,dob,601,500-700,Tern\n")
    [problem] = desk.refusal("reporter", f"importDeals({bad})")["details"]
    assert problem.startswith("Row 3, volume:")
    dry = desk.do("reporter", f"importDeals({sheet(DEALS)[:-1]}, dryRun: true}})", "added upload problems")
    assert dry == {"added": 1, "upload": None, "problems": []}
    assert not Deal.objects.exists()
    wrong = desk.refusal("reporter", f'importDeals({sheet(DEALS)[:-1]}, options: {{dateOrder: "ymd"}}}})')
    assert wrong["field"] == "options"


def test_one_mutations_refusal_leaves_the_others_result(desk):
    query = """mutation { done: addCompany(name: "Tern") { result { name } }
        denied: addUser(username: "x", profile: {role: "manager"}) { result { id } } }"""
    reply = desk.post("reporter", query).json()
    assert reply["data"] == {"done": {"result": {"name": "Tern"}}, "denied": None}


def test_a_correction_is_previewed_approved_and_published_by_a_worker(api):
    fix = 'fixes: {values: [{series: "eua", date: "2025-03-12", value: "71"}]}'
    assert (
        api.refusal("reporter", f'proposeCorrection(ground: "news", rationale: "New.", {fix})')["field"]
        == "ground"
    )
    proposed = api.do(
        "reporter",
        f'proposeCorrection(ground: "clerical", rationale: "Mistyped.", {fix})',
        "id digest preview { series old { value } new { value } }",
    )
    # 602 + 3.151 * 71 = 825.72, which lifts the mean of five days by 0.63.
    assert [(each["series"], each["old"]["value"], each["new"]["value"]) for each in proposed["preview"]] == [
        ("co2", "822.57", "825.72"),
        ("weekly", "822.57", "823.20"),
    ]
    api.do("editor", f'approveCorrection(id: {proposed["id"]}, digest: "{proposed["digest"]}")')
    jobs.work_off(now=timezone.now())
    assert api.agency.price("co2", DAY).value == "825.72"


def test_each_kind_of_fix_reaches_the_service(api):
    deal, day = api.agency.dealt[DAY][0].id, 'series: "vlsfo", date: "2025-03-12"'
    judged = f'judgements: [{{{day}, value: "603", basis: "deals", rationale: "Thin."}}]'
    excluded = f'decisions: [{{deal: {deal}, kind: "exclude", reason: "disputed", rationale: "Disputed."}}]'
    erratum = 'errata: [{series: "co2", date: "2025-03-12", keys: "parameters = { factor = 3.2 }"}]'
    for fixes in (
        f"{judged}, {excluded}",
        erratum,
        f"recalculations: [{{{day}}}]",
        f"withdrawals: [{{{day}}}]",
    ):
        api.do(
            "reporter", f'proposeCorrection(ground: "calculation", rationale: "Ours.", fixes: {{{fixes}}})'
        )
    assert [[fix["fix"] for fix in each.fixes] for each in Correction.objects.order_by("id")] == [
        ["judgement", "decision"],
        ["methodology"],
        ["engine"],
        ["withdrawal"],
    ]
    for fixes, message in (
        (f"addedDeals: [{deal}]", f"No published price lacks deal {deal}."),
        ('rationales: [{decision: 1, rationale: "Better."}]', "There is no decision 1."),
        ("", "Say what is to be fixed."),
    ):
        call = f'proposeCorrection(ground: "clerical", rationale: "Ours.", fixes: {{{fixes}}})'
        assert api.refusal("reporter", call)["message"] == message


def test_a_token_that_is_issued_works_until_it_is_revoked(desk):
    issued = desk.do("client", 'issueToken(name: "Loader")', "secret token { id }")
    desk.tokens["loader"] = issued["secret"]
    assert desk.ask("loader", "{ me { username } }") == {"username": "client"}
    assert desk.refusal("editor", f"revokeToken(id: {issued['token']['id']})")["cause"] == "NOT_FOUND"
    desk.do("client", f"revokeToken(id: {issued['token']['id']})")
    assert desk.post("loader", "{ me { username } }").status_code == 401

"""A change of methodology, from proposal to effect, through GraphQL."""

from datetime import UTC, date, datetime

import time_machine

from audit.selectors.people import Actor
from bunkers.services import people
from tests.bunkers.api.asking import Api

READ = "title status comments { text response author }"


def test_a_change_goes_from_proposal_to_effect(week):
    api = Api(week)
    for name in ("editor", "manager", "client", "products_client", "reporter"):
        api.headers(name)
    rival = people.add_user(username="rival", role="client", **week.by("manager"))
    week.rival = Actor(rival, "shell")
    api.headers("rival")

    def on(day):
        week.clock = datetime.fromisoformat(f"2025-{day}T12:00:00").replace(tzinfo=UTC)
        return time_machine.travel(week.clock, tick=False)

    with on("03-17"):
        change = 'change: {series: "co2", toml: "parameters = { factor = 3.2 }"}'
        id = api.do("editor", f'proposeChange(title: "A new factor", rationale: "A newer study.", {change})')[
            "id"
        ]
        assert api.nodes("client", "consultations", READ) == []
        assert api.refusal("editor", f"announceChange(id: {id})")["cause"] == "CONFLICT"
        api.do("manager", f"approveChange(id: {id})")
        api.do("editor", f'announceChange(id: {id}, deadline: "2025-04-14T17:00:00Z")')
        [seen] = api.nodes(
            "client",
            "consultations",
            "changes { differences { key before after } } impact { moved meanDifference }",
        )
        # (3.2 - 3.151) * 70 on each of five days.
        assert seen == {
            "changes": [{"differences": [{"key": "parameters.factor", "before": "3.151", "after": "3.2"}]}],
            "impact": [{"moved": 5, "meanDifference": "3.43"}],
        }
        assert api.nodes("products_client", "consultations", READ) == []

    with on("04-01"):
        public = api.do("rival", f'addComment(id: {id}, text: "We agree.")')["id"]
        secret = api.do("rival", f'addComment(id: {id}, text: "It costs us dear.", confidential: true)')["id"]
        assert api.nodes("client", "consultations", READ) == [
            {"title": "A new factor", "status": "open", "comments": []}
        ]

    with on("04-15"):
        assert api.refusal("client", f'addComment(id: {id}, text: "Wait.")')["cause"] == "CONFLICT"
        decide = (
            f'decideChange(id: {id}, adopt: true, decision: "Adopted.", implementationDate: "2025-05-01", '
        )
        responses = (
            f'{{comment: {public}, text: "Thank you."}}',
            f'{{comment: {secret}, text: "It is dear."}}',
        )
        assert api.refusal("manager", f"{decide} responses: [{responses[0]}])")["field"] == "responses"
        api.do("manager", f"{decide} responses: [{', '.join(responses)}])")
        shown = [{"text": "We agree.", "response": "Thank you.", "author": None}]
        assert api.nodes("client", "consultations", READ) == [
            {"title": "A new factor", "status": "decided", "comments": shown}
        ]
        assert len(api.nodes("rival", "consultations", READ)[0]["comments"]) == 2
        notices = api.nodes("client", "notices", "kind text")
        assert [each["kind"] for each in notices] == ["decision", "consultation"]
        assert "dear" not in str(notices)

    with on("05-02"):
        for day in (date(2025, 4, 30), date(2025, 5, 1)):
            week.deals(day=day)
            week.value(70, day=day)
            week.sign_all(day)
        prices = api.nodes(
            "client", 'prices(series: "co2", from: "2025-04-30")', "value methodology { appliesFrom }"
        )
        assert prices == [
            {"value": "822.57", "methodology": {"appliesFrom": None}},
            {"value": "826.00", "methodology": {"appliesFrom": "2025-05-01"}},
        ]
        assert api.nodes("client", 'consultations(status: "in_effect")', READ)[0]["comments"] == shown

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.core import mail

from audit.models import Entry
from audit.refusals import Cause, Refusal
from audit.selectors import integrity
from audit.selectors.people import OPERATOR, Actor
from bunkers.models import Consultation
from bunkers.selectors import catalogue, notices
from bunkers.selectors import consultations as reading
from bunkers.services import consultations, people
from tests.agency import DAY, FRIDAY, MONDAY, THURSDAY, TUESDAY

LARGER = "[series.vlsfo]\nsize = { min = 1000, max = 3000 }"
MAY = date(2025, 5, 1)


def propose(agency, toml=LARGER, **more):
    given = {"title": "Larger stems", "rationale": "Small stems trade at a premium."} | more
    return consultations.propose_change(toml=toml, **given, **agency.by("editor"))


def announced(agency, toml=LARGER):
    proposal = consultations.approve_change(consultation=propose(agency, toml), **agency.by("manager"))
    return consultations.announce_change(consultation=proposal, **agency.by("editor"))


def decide(agency, consultation, start=MAY, **more):
    return consultations.decide_change(
        consultation=consultation, decision="As the market asked.", implementation_date=start, **more,
        **agency.by("manager"),
    )  # fmt: skip


def adopted(agency, toml):
    consultation = announced(agency, toml)
    agency.clock = consultation.deadline
    return decide(agency, consultation)


def comment(agency, consultation, text, by="client", **more):
    return consultations.add_comment(consultation=consultation, text=text, **more, **agency.by(by))


def texts(agency, consultation, reader):
    return [
        each.text
        for each in reading.comments(reader.user, [consultation.id], now=agency.now)[consultation.id]
    ]


def test_a_change_goes_from_proposal_to_effect(agency):
    other = Actor(people.add_user(username="other", role="client", actor=OPERATOR, now=agency.now), "shell")
    consultation = announced(agency)
    public = comment(agency, consultation, "We agree.")
    secret = comment(agency, consultation, "We buy small stems.", confidential=True)
    assert texts(agency, consultation, other) == []
    with pytest.raises(Refusal, match="Decide after that"):
        decide(agency, consultation)

    agency.clock = consultation.deadline - timedelta(seconds=1)
    last = comment(agency, consultation, "Just in time.")
    with pytest.raises(Refusal, match="Comments closed"):
        comment(agency, consultation, "Too late.")
    responses = {public.id: "Thank you.", last.id: "Noted."}
    with pytest.raises(Refusal, match=f"Comment {secret.id} has none"):
        decide(agency, consultation, responses=responses)
    decide(agency, consultation, responses=responses | {secret.id: "Your stems still count elsewhere."})

    assert texts(agency, consultation, other) == ["We agree.", "Just in time."]
    assert len(texts(agency, consultation, agency.manager)) == 3
    shown = reading.comments(other.user, [consultation.id], now=agency.now)[consultation.id][0]
    assert (shown.author, shown.response) == (None, "Thank you.")
    assert not any("small stems" in each.text for each in Entry.objects.filter(record=secret.id))
    assert not any("still count" in each.text for each in notices.notices(other.user))

    agency.clock = datetime.combine(MAY, time(12), UTC)
    eve = MAY - timedelta(days=1)
    for day in (eve, MAY):
        agency.deals(600, 601, 602, day=day)
        agency.deal(607, volume=500, day=day)
    assert [agency.draft(day=day).results[0].value for day in (eve, MAY)] == [Decimal("601.86"), Decimal(601)]
    assert consultation.status(agency.now) == "in_effect"
    assert not integrity.verify().findings


def test_only_subscribers_learn_of_it_and_only_once_it_is_announced(agency):
    proposal = propose(agency)
    consultations.approve_change(consultation=proposal, **agency.by("manager"))
    assert not reading.consultations(agency.client.user)
    with pytest.raises(Refusal, match="There is no consultation"):
        comment(agency, proposal, "Early.")
    consultations.announce_change(consultation=proposal, **agency.by("editor"))
    assert list(reading.consultations(agency.client.user)) == [proposal]
    for outsider in (agency.products_client, agency.contributor):
        assert not reading.consultations(outsider.user)
    agency.work()
    [told] = [each for each in mail.outbox if "Consultation" in each.subject]
    assert told.to == ["client@example.test"]
    assert "size.min: 500 -> 1000" in told.body
    assert "by 2025-04-11" in told.body


def test_filtering_by_status_agrees_with_the_status(agency):
    consultation = announced(agency)

    def statuses():
        now = agency.now
        found = [
            each
            for each in Consultation.STATUSES
            if reading.with_status(Consultation.objects.all(), each, now=now)
        ]
        return [*found, consultation.status(now)]

    assert statuses() == ["open"] * 2
    agency.clock = consultation.deadline
    assert statuses() == ["closed"] * 2
    decide(agency, consultation)
    assert statuses() == ["decided"] * 2
    agency.clock += timedelta(days=30)
    assert statuses() == ["in_effect"] * 2


def test_no_step_can_be_skipped_or_taken_by_the_wrong_person(agency):
    proposal = propose(agency)
    with pytest.raises(Refusal, match="is proposed, so it cannot be announced"):
        consultations.announce_change(consultation=proposal, **agency.by("editor"))
    with pytest.raises(Refusal, match="cannot be decided"):
        decide(agency, proposal)
    with pytest.raises(Refusal, match="Only the role manager"):
        consultations.approve_change(consultation=proposal, **agency.by("second_editor"))
    with pytest.raises(Refusal, match="Only its proposer"):
        consultations.withdraw_change(consultation=proposal, reason="No.", **agency.by("second_editor"))
    agency.editor.user.role = "manager"
    with pytest.raises(Refusal, match="You proposed this"):
        consultations.approve_change(consultation=proposal, **agency.by("editor"))


def test_only_an_urgent_change_has_a_short_period(agency):
    usual, urgent = propose(agency), propose(agency, urgency="The port has banned small barges.")
    tomorrow = agency.now + timedelta(days=1)
    for each in (usual, urgent):
        consultations.approve_change(consultation=each, **agency.by("manager"))
    with pytest.raises(Refusal, match="at least 14 days"):
        consultations.announce_change(consultation=usual, deadline=tomorrow, **agency.by("editor"))
    consultations.announce_change(consultation=urgent, deadline=tomorrow, **agency.by("editor"))
    assert "It is urgent: The port has banned" in notices.notices(agency.client.user).get().text


def test_a_change_that_is_not_material_needs_only_approval_and_makes_others_stale(agency):
    rival, minor = (
        propose(agency),
        propose(agency, '[series.vlsfo]\nname = "Singapore 0.5%S"', material=False),
    )
    with pytest.raises(Refusal, match="earliest implementation date is 2025-03-15"):
        consultations.approve_change(consultation=minor, implementation_date=FRIDAY, **agency.by("manager"))
    consultations.approve_change(consultation=minor, **agency.by("manager"))
    assert catalogue.current().on("vlsfo", date(2025, 3, 15)).rules.name == "Singapore 0.5%S"
    assert notices.notices(agency.client.user).get().title.startswith("Change that is not material")
    with pytest.raises(Refusal) as refusal:
        consultations.approve_change(consultation=rival, **agency.by("manager"))
    assert refusal.value.cause is Cause.STALE
    with pytest.raises(Refusal, match="Ending a series is material"):
        propose(agency, "[series.weekly]\nended = true", material=False)


def test_the_date_is_after_today_in_the_series_own_zone(agency):
    agency.clock = datetime(2025, 3, 17, 16, tzinfo=UTC)
    assert reading.earliest_implementation(propose(agency), now=agency.now) == date(2025, 3, 19)


def test_a_series_starts_and_ends_by_the_same_path(agency):
    new = '[series.half]\nmethod = "formula"\nunit = "USD/t"\nreports = ["bunkers"]\nformula = "a / 2"\n'
    adopted(
        agency, new + 'inputs = { a = "vlsfo" }\n[series.co2]\nended = true\n[series.weekly]\nended = true'
    )
    book = catalogue.current()
    assert book.due(date(2025, 4, 25)) == ["vlsfo", "co2", "weekly"]
    assert book.due(date(2025, 5, 2)) == ["vlsfo", "half"]


def test_a_series_that_gained_a_reader_meanwhile_cannot_end(agency):
    ending = announced(agency, "[series.weekly]\nended = true")
    adopted(agency, '[series.b]\nmethod = "formula"\nunit = "x"\nformula = "a"\ninputs = { a = "weekly" }')
    with pytest.raises(Refusal, match="b reads weekly"):
        decide(agency, ending)


def test_rejection_and_withdrawal_change_nothing(agency):
    unseen, withdrawn, declined = propose(agency), announced(agency), announced(agency)
    consultations.reject_change(consultation=unseen, reason="Too soon.", **agency.by("manager"))
    consultations.withdraw_change(consultation=withdrawn, reason="Overtaken.", **agency.by("editor"))
    agency.clock = declined.deadline
    decide(agency, declined, None, adopt=False)
    assert [each.state for each in reading.consultations(agency.client.user)] == ["rejected", "withdrawn"]
    titles = [each.title for each in notices.notices(agency.client.user)[:2]]
    assert titles == ["Rejected: Larger stems", "Withdrawn: Larger stems"]
    assert len(catalogue.current().versions["vlsfo"]) == 1


def test_a_rationale_names_no_company(agency):
    agency.deal(600)
    with pytest.raises(Refusal, match="is public"):
        propose(agency, rationale="Buyer D1 asked for it.")


def test_the_impact_study_replays_what_was_signed(agency):
    agency.deals(600, 601, 602, day=MONDAY)
    agency.deals(600, 601, 602, day=TUESDAY)
    agency.deal(608, volume=500, day=TUESDAY)
    agency.deals(600, 601, 602, day=DAY, volume=500)
    agency.sign_all(MONDAY, DAY)
    agency.deal(590, day=MONDAY)
    agency.deals(day=THURSDAY)
    agency.assess(THURSDAY)

    proposal = propose(agency)
    [study] = reading.impact(agency.client.user, proposal)
    assert [(each.date, each.old, each.new) for each in study.chart] == [
        (MONDAY, 601, 601), (TUESDAY, 602, 601), (DAY, 601, None),
    ]  # fmt: skip
    assert (study.days, study.moved, study.unpriced) == (3, 1, 1)
    assert (study.mean_difference, study.largest_difference) == (Decimal("-0.5"), -1)
    assert reading.impact(agency.products_client.user, proposal) == []

    agency.sign(day=THURSDAY)
    consultations.study_impact(consultation=proposal, study_days=1, **agency.by("editor"))
    assert [each.date for each in reading.impact(None, proposal)[0].chart] == [THURSDAY]


@pytest.mark.parametrize(("keys", "new"), [("min_deals = 2", 601), ("min_deals = 4", 610)])
def test_a_judgement_stands_in_a_study_only_where_its_gap_does(agency, keys, new):
    agency.deals(600, 602)
    agency.judge(610)
    agency.sign()
    preview = consultations.preview_change(toml=keys, series="vlsfo", **agency.by("editor"))
    assert reading.impact(None, preview)[0].chart[0].new == new
    assert not Consultation.objects.exists()


def test_the_series_of_one_proposal_are_studied_together(week):
    toml = (
        '[series.half]\nmethod = "formula"\nunit = "EUR/t"\nformula = "a / 2"\ninputs = { a = "eua" }\n'
        '[series.co2]\ninputs.eua = "half"\nparameters.factor = 3\n[series.weekly]\ndecimals = 1'
    )
    studies = reading.impact(None, propose(week, toml))
    # 602 + 3 * 70 / 2 = 707, where 822.57 was published.
    assert [(each.series, each.moved, each.largest_difference) for each in studies] == [
        ("co2", 5, Decimal("-115.57")), ("weekly", 1, Decimal("-115.57")),
    ]  # fmt: skip

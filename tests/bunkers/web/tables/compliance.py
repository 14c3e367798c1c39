from datetime import timedelta

from audit.selectors.people import SCHEDULE
from audit.services.log import writing
from bunkers.models import Alert, Exclusion
from bunkers.services import complaints, escalations
from tests.agency import DAY, MONDAY
from tests.bunkers.web.browsing import SEALED, STAFF, Row

OVERSEERS = {"compliance", "manager"}


def an_alert(agency, **changes):
    terms = {
        "pattern": "concentration",
        "series": "vlsfo",
        "first_day": MONDAY,
        "last_day": DAY,
        "message": SEALED,
    }
    alert = Alert(owner=agency.compliance.user, due_at=agency.now + timedelta(days=7), **terms | changes)
    with writing(SCHEDULE, agency.now) as journal:
        return journal.add(alert, "raised")


def rows(agency):
    deal = agency.deals("600", "601", "602", "603")[0]
    agency.decide(deal, note=SEALED)
    agency.sign()
    escalation = escalations.escalate(deal=deal, concern=SEALED, **agency.by("editor"))
    escalations.record_inquiry(escalation=escalation, contact=SEALED, question=SEALED, **agency.by("editor"))
    evidence = escalations.attach_evidence(
        escalation=escalation, name="a.txt", data=SEALED.encode(), **agency.by("editor")
    )
    complaint = complaints.make_complaint(series="vlsfo", day=DAY, text=SEALED, **agency.by("client"))
    return [
        Row("compliance:overview", OVERSEERS),
        Row("compliance:exclusions", STAFF),
        Row("compliance:exclusion", STAFF, (Exclusion.objects.get().id,)),
        Row("compliance:escalations", STAFF),
        Row("compliance:escalate", STAFF, query=f"deal={deal.id}"),
        Row("compliance:escalation", STAFF, (escalation.id,)),
        Row("compliance:evidence", STAFF, (evidence.id,)),
        Row("compliance:alert", STAFF, (an_alert(agency).id,)),
        Row("compliance:alerts", STAFF),
        Row("compliance:complaints", OVERSEERS | {"editor"}),
        Row("compliance:record_complaint", OVERSEERS),
        Row("compliance:complaint", OVERSEERS | {"editor"}, (complaint.id,), hidden_from={"editor"}),
        Row("compliance:source", STAFF),
        Row("compliance:source", STAFF, query=f"name={deal.source}"),
        Row("compliance:record", STAFF, (deal.id,)),
        Row("compliance:record", STAFF, (complaint.id,), hidden_from={"reporter", "editor"}),
        Row("compliance:record", STAFF, (agency.client.id,), hidden_from={"reporter", "editor"}),
        Row("compliance:log", OVERSEERS),
        Row("compliance:entry", OVERSEERS, (deal.id,)),
        Row("compliance:integrity", OVERSEERS),
        Row("compliance:packs", OVERSEERS),
    ]

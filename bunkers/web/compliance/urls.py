from django.urls import path

from audit.models import Role
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.web.compliance import (
    alerts,
    complaints,
    escalations,
    exclusions,
    log,
    overview,
    packs,
    records,
    sources,
)
from bunkers.web.navigation import Link

app_name = "compliance"
urlpatterns = [
    path("compliance/due/", overview.overview, name="overview"),
    path("compliance/exclusions/", exclusions.queue, name="exclusions"),
    path("compliance/exclusions/<int:id>/", exclusions.exclusion, name="exclusion"),
    path("compliance/escalations/", escalations.escalations, name="escalations"),
    path("compliance/escalations/new/", escalations.escalate, name="escalate"),
    path("compliance/escalations/<int:id>/", escalations.escalation, name="escalation"),
    path("compliance/evidence/<int:id>/", escalations.evidence, name="evidence"),
    path("compliance/alerts/", alerts.alerts, name="alerts"),
    path("compliance/alerts/<int:id>/", alerts.alert, name="alert"),
    path("compliance/complaints/", complaints.complaints, name="complaints"),
    path("compliance/complaints/new/", complaints.record_complaint, name="record_complaint"),
    path("compliance/complaints/<int:id>/", complaints.complaint, name="complaint"),
    path("compliance/sources/", sources.source, name="source"),
    path("compliance/records/<int:id>/", records.record, name="record"),
    path("compliance/log/", log.search, name="log"),
    path("compliance/log/<int:position>/", log.entry, name="entry"),
    path("compliance/integrity/", log.integrity, name="integrity"),
    path("compliance/packs/", packs.packs, name="packs"),
]
NAVIGATION = [
    Link("Compliance", "What is due", "compliance:overview", lands=[Role.COMPLIANCE]),
    Link("Compliance", "Exclusions", "compliance:exclusions", only=OVERSEERS, count=exclusions.waiting_for),
    Link("Compliance", "Escalations", "compliance:escalations", count=escalations.waiting_for),
    Link("Compliance", "Alerts", "compliance:alerts", only=OVERSEERS, count=alerts.waiting_for),
    Link("Compliance", "Complaints", "compliance:complaints", count=complaints.waiting_for),
    Link("Compliance", "Sources", "compliance:source"),
    Link("Compliance", "Log", "compliance:log"),
    Link("Compliance", "Integrity", "compliance:integrity"),
    Link("Compliance", "Auditor's pack", "compliance:packs"),
]

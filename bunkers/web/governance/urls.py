from django.urls import path

from audit.models import Role
from bunkers.web.governance import (
    consultations,
    corrections,
    curves,
    editions,
    overview,
    proposals,
    reports,
    reviews,
    users,
)
from bunkers.web.navigation import Link

app_name = "governance"
urlpatterns = [
    path("governance/waiting/", overview.overview, name="overview"),
    path("governance/corrections/", corrections.corrections, name="corrections"),
    path("governance/corrections/new/", corrections.propose, name="propose_correction"),
    path("governance/corrections/<int:id>/", corrections.correction, name="correction"),
    path("governance/methodology/", consultations.consultations, name="consultations"),
    path("governance/methodology/new/", proposals.propose, name="propose_change"),
    path("governance/methodology/catalogue/", editions.edition, name="edition"),
    path("governance/methodology/<int:id>/", consultations.consultation, name="consultation"),
    path("governance/reviews/", reviews.reviews, name="reviews"),
    path("governance/reviews/<str:series>/", reviews.review, name="review"),
    path("governance/curves/", curves.monitoring, name="curves"),
    path("governance/commentary/", reports.commentary, name="commentary"),
    path("governance/tenders/", reports.tenders, name="tenders"),
    path("governance/tenders/<int:id>/", reports.tender, name="tender"),
    path("governance/users/", users.users, name="users"),
    path("governance/users/new/", users.add, name="add_user"),
    path("governance/users/<int:id>/", users.user, name="user"),
]
NAVIGATION = [
    Link("Governance", "Waiting for you", "governance:overview", lands=[Role.MANAGER]),
    Link("Governance", "Corrections", "governance:corrections", count=corrections.waiting_for),
    Link("Governance", "Methodology", "governance:consultations", count=consultations.waiting_for),
    Link("Governance", "Reviews", "governance:reviews", only=[Role.EDITOR, Role.COMPLIANCE, Role.MANAGER]),
    Link(
        "Governance",
        "Curve monitoring",
        "governance:curves",
        only=[Role.EDITOR, Role.COMPLIANCE, Role.MANAGER],
    ),
    Link("Desk", "Commentary", "governance:commentary"),
    Link("Desk", "Tenders", "governance:tenders"),
    Link("Governance", "Users", "governance:users"),
]

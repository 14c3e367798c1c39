from django.urls import path

from audit.models import Role
from bunkers.web.client import complaints, consultations, curves, explorer, notices, prices, reports, series
from bunkers.web.navigation import Link

app_name = "client"
urlpatterns = [
    path("prices/", reports.overview, name="overview"),
    path("series/", series.search, name="search"),
    path("series/<str:code>/", series.history, name="series"),
    path("series/<str:series>/<day:day>/", prices.why, name="price"),
    path("series/<str:series>/<day:day>/receipt/", prices.receipt, name="receipt"),
    path("curves/", curves.listing, name="curves"),
    path("curves/<str:code>/", curves.curve, name="curve"),
    path("reports/", reports.first_report, name="reports"),
    path("reports/<str:code>/", reports.report, name="report"),
    path("boards/", reports.boards, name="boards"),
    path("boards/<str:code>/", reports.board, name="board"),
    path("notices/", notices.listing, name="notices"),
    path("notices/<int:id>/", notices.notice, name="notice"),
    path("consultations/", consultations.listing, name="consultations"),
    path("consultations/<int:id>/", consultations.consultation, name="consultation"),
    path("complaints/", complaints.listing, name="complaints"),
    path("complaints/<int:id>/", complaints.complaint, name="complaint"),
    path("explorer/", explorer.explorer, name="explorer"),
]
NAVIGATION = [
    Link("Prices", "Overview", "client:overview", lands=[Role.CLIENT], only=[Role.CLIENT]),
    Link("Prices", "Series", "client:search"),
    Link("Prices", "Daily reports", "client:reports"),
    Link("Prices", "Forward curves", "client:curves"),
    Link("Prices", "Bulletin boards", "client:boards"),
    Link("Prices", "Notices", "client:notices"),
    Link("Prices", "Consultations", "client:consultations", only=[Role.CLIENT]),
    Link("Prices", "Complaints", "client:complaints"),
    Link("Prices", "API explorer", "client:explorer"),
]

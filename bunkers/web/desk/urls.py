from django.urls import path

from audit.models import Role
from bunkers.web.desk import assessments, board, decisions
from bunkers.web.navigation import Link

app_name = "desk"
urlpatterns = [
    path("desk/", board.board, name="board"),
    path("desk/changes/<day:day>/<int:seen>/", board.changes, name="changes"),
    path("desk/decisions/", decisions.decisions, name="decisions"),
    path("desk/<str:series>/<day:day>/", assessments.assessment, name="assessment"),
]
NAVIGATION = [
    Link("Desk", "Board", "desk:board", lands=[Role.EDITOR]),
    Link("Desk", "Decisions", "desk:decisions", count=decisions.waiting_for),
]

"""The patterns that surveillance found, each on its way to a written outcome."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import User
from audit.models.people import STAFF
from audit.selectors import people
from audit.selectors.records import get
from bunkers.engine.surveillance import PATTERNS
from bunkers.models import Alert
from bunkers.selectors import escalations, prices, surveillance
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.services.surveillance import assign_alert, close_alert
from bunkers.web.access import Request, page
from bunkers.web.charts import Line, line_chart
from bunkers.web.compliance.escalations import AssignForm, DueFilters, OutcomeForm
from bunkers.web.compliance.fields import every_series
from bunkers.web.forms import offer, paged
from bunkers.web.steps import Step, Steps, persons


class AlertFilters(DueFilters):
    field_order = ["state", "pattern", "series"]
    pattern = forms.ChoiceField(choices=[("", "Any"), *PATTERNS.items()])
    series = forms.CharField()


def waiting_for(user: User) -> int:
    return surveillance.alerts(user, state=Alert.State.OPEN).filter(owner=user).count()


@page(*STAFF)
def alerts(request: Request) -> HttpResponse:
    filters = AlertFilters(request)
    offer(filters, "series", every_series())
    wanted = {name: filters.chosen.get(name, "") for name in ("pattern", "series")}
    rows = filters.narrowed(request, surveillance.alerts(request.user, **wanted))
    return render(request, "compliance/alerts.html", {"filters": filters, "page": paged(request, rows)})


@page(*STAFF)
def alert(request: Request, id: int) -> HttpResponse:
    user = request.user
    row = get(surveillance.alerts(user), id)
    oversees = user.role in OVERSEERS and row.state == Alert.State.OPEN
    conflict = escalations.conflict_over_alert(user, row) if oversees else None
    assign = AssignForm(request, "assign", initial={"owner": row.owner_id})
    offer(assign, "owner", persons(people.active(*OVERSEERS)))
    may = oversees and not conflict
    steps = Steps(
        [
            Step(
                OutcomeForm(request, "close"),
                close_alert,
                "Close it in writing",
                "Close",
                "The alert is closed.",
                may,
            ),
            Step(assign, assign_alert, "Change its owner or due time", "Assign", "Assigned.", may),
        ],
        alert=row,
    )
    if response := steps.answer():
        return response
    published = []
    if row.series:
        days = prices.prices(
            user, series=[row.series], period=row.period, first=row.first_day, last=row.last_day
        )
        published = prices.rows(days)
    line = Line(row.series, [(each.date, each.value) for each in published])
    context = {
        "alert": row,
        "conflict": conflict,
        "steps": steps,
        "published": published,
        "chart": published[1:]
        and line_chart([line], title=f"{row.series} on these days", unit=published[0].unit),
        "escalations": escalations.escalations(user).filter(alert=row),
    }
    return render(request, "compliance/alert.html", context)

"""Where a manager starts."""

from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role
from audit.selectors import integrity, jobs
from bunkers.models import Consultation, Correction
from bunkers.selectors import consultations, fixes, oversight, reviews
from bunkers.web.access import Request, page
from bunkers.web.forms import paged
from bunkers.web.governance.consultations import with_next_steps


@page(Role.MANAGER)
def overview(request: Request) -> HttpResponse:
    user, now = request.user, request.now
    due = oversight.due(user, now=now)
    pending = consultations.consultations(user).filter(state__in=Consultation.PENDING)
    context = {
        "rows": with_next_steps(pending.select_related("recorded_by").reverse(), now),
        "page": paged(request, [each for each in due if each.overdue or each.owner in (user, None)]),
        "open": len(due),
        "corrections": fixes.corrections().filter(state=Correction.State.PROPOSED).count(),
        "reviews": len(reviews.overdue(user, now=now)),
        "check": integrity.last_check(),
        "jobs": jobs.queue(now=now),
    }
    return render(request, "governance/overview.html", context)

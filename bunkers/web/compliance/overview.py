"""Where a compliance officer starts: all that is open, by the time it is due."""

from django.http import HttpResponse
from django.shortcuts import render

from audit.selectors import integrity
from bunkers.models import Exclusion
from bunkers.selectors import exclusions, oversight
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.web.access import Request, page
from bunkers.web.forms import paged

OLDEST_SHOWN = 8


@page(*OVERSEERS)
def overview(request: Request) -> HttpResponse:
    due = oversight.due(request.user, now=request.now)
    queue = exclusions.queue(state=Exclusion.State.OPEN, now=request.now)
    context = {
        "page": paged(request, due),
        "overdue": sum(each.overdue for each in due),
        "own": sum(each.owner == request.user for each in due),
        "unreviewed": queue.count(),
        "exclusions": queue[:OLDEST_SHOWN],
        "check": integrity.last_check(),
    }
    return render(request, "compliance/overview.html", context)

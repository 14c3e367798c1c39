"""The client's first page, the daily reports and the bulletin boards."""

from decimal import Decimal
from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import redirect, render

from audit.models.people import READERS
from bunkers.engine.methodology import Assessed, Curve
from bunkers.selectors import consultations, notices, reports, series
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, Filters, paged

HEADLINES = 8
NOTICES = 5
MOST_PERIODS = 6
"""How much of a forward curve a daily report prints."""


class OnDay(Filters):
    date = Day()


@page(*READERS)
def overview(request: Request) -> HttpResponse:
    reader, cards = request.user, []
    quotes = series.quoted(reader, series.search(reader, request.now.date()))
    leading = sorted((each for each in quotes if each.price), key=_prominence, reverse=True)
    for term in reports.reports(reader):
        if own := [each for each in leading if term.code in each.version.rules.reports]:
            commentary = reports.commentaries(reader, report=term.code).first()
            cards.append({"report": term, "quotes": own[:HEADLINES], "commentary": commentary})
    context = {
        "cards": cards,
        "notices": notices.notices(reader)[:NOTICES],
        "consultations": consultations.with_status(
            consultations.consultations(reader), "open", now=request.now
        ),
    }
    return render(request, "client/overview.html", context)


@page(*READERS)
def first_report(request: Request) -> HttpResponse:
    if taken := reports.reports(request.user):
        return redirect("client:report", taken[0].code)
    return render(request, "client/overview.html")


@page(*READERS)
def report(request: Request, code: str) -> HttpResponse:
    filters = OnDay(request)
    issue = reports.report_day(request.user, code, filters.chosen.get("date"), now=request.now)
    regions = [(region.name, _abridged(region.lines)) for region in issue.regions]
    context = {"issue": issue, "regions": regions, "filters": filters, "taken": reports.reports(request.user)}
    return render(request, "client/report.html", context)


@page(*READERS)
def boards(request: Request) -> HttpResponse:
    listed = reports.boards(request.user, now=request.now)
    context = {"quotes": series.quoted(request.user, listed)}
    return render(request, "client/boards.html", context)


@page(*READERS)
def board(request: Request, code: str) -> HttpResponse:
    filters = OnDay(request)
    found = reports.board(request.user, code, filters.chosen.get("date"), now=request.now)
    context = {
        "board": found,
        "filters": filters,
        "page": paged(request, found.postings),
        "live": found.date == request.now.astimezone(found.version.rules.zone).date(),
    }
    return render(request, "client/postings.html" if request.htmx else "client/board.html", context)


def _prominence(quote: series.Quoted) -> tuple[bool, int, Decimal]:
    """Assessments and curves before derived prices, then the newest, then the most traded."""
    price = quote.price
    day, volume = (price.date.toordinal(), price.volume) if price else (0, None)
    return isinstance(quote.version.rules, Assessed | Curve), day, Decimal(volume or 0)


def _abridged(lines: list[reports.Line]) -> list[tuple[list[reports.Line], int]]:
    """By name, each series' lines to print, and how many are left to its curve."""
    by_name = sorted(lines, key=lambda line: (line.name.casefold(), line.price.series))
    runs = (list(run) for _, run in groupby(by_name, lambda line: line.price.series))
    return [(run[:MOST_PERIODS], len(run[MOST_PERIODS:])) for run in runs]

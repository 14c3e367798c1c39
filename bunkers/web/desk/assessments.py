"""One series on one day: all that an editor reads before signing it, and all that can be done to it."""

from datetime import date
from decimal import Decimal

from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from bunkers.engine.drafts import Draft
from bunkers.models import Analysis, Assessment, Deal, Decision, Judgement, Price
from bunkers.selectors import assessments, board, catalogue, prices
from bunkers.web import display
from bunkers.web.access import Request, page
from bunkers.web.charts import Line, line_chart
from bunkers.web.desk import plot
from bunkers.web.desk.actions import Actions
from bunkers.web.desk.rulings import Question
from bunkers.web.forms import paged

MOST_QUESTIONS = 6
RECENT_DAYS = 8


@page(*STAFF)
def assessment(request: Request, series: str, day: date) -> HttpResponse:
    book = catalogue.current()
    row, draft = assessments.stored(book.known(series), day), assessments.draft(series, day)
    published = prices.rows(prices.prices(request.user, series=[series], first=day, last=day))
    state = _state(row, draft, published)
    settled, cutoff = state in board.SETTLED, book.calendars.cutoff(draft.case.rules, day)
    result = next(
        (each for each in draft.results if each.period == request.GET.get("period")), draft.results[0]
    )

    actions = Actions(request, draft, result, state, cutoff)
    questions = [Question(request, deal) for deal in _questioned(request, draft, settled)]
    for answer in (actions.answer, *(question.answer for question in questions)):
        if response := answer():
            return response

    before = prices.prices(request.user, series=[series], last=day - date.resolution).filter(
        value__isnull=False
    )
    last_day = before.order_by("-date").values_list("date", flat=True).first()
    last = {each.period: each.value for each in prices.rows(before.filter(date=last_day or day))}
    if len(draft.results) == len(last) == 1 and draft.case.rules.method == "average":
        last = {result.period: next(iter(last.values()))}
    taken = plot.inputs(draft, result, settled=settled)
    context = {
        "series": series,
        "day": day,
        "row": row,
        "draft": draft,
        "rules": draft.case.rules,
        "result": result,
        "state": state,
        "settled": settled,
        "published": next((each for each in published if each.period == result.period), None),
        "cutoff": cutoff,
        "last_day": last_day,
        "change": _change(result.value, last.get(result.period)),
        "periods": [
            (each, draft.status_of(each), _change(each.value, last.get(each.period)))
            for each in draft.results
        ],
        "curve": _curve(draft, last, last_day),
        "plot": plot.plot(draft, result, taken, cutoff),
        "page": paged(request, taken, 100),
        "sources": [
            (name, value, book.is_external(value.series, value.date)) for name, value in result.sources
        ],
        "recent": prices.rows(before.filter(period=result.period).order_by("-date")[:RECENT_DAYS]),
        "whole_flags": [flag for flag in draft.flags if flag.deal is None],
        "analyses": Analysis.objects.filter(series=series, date=day).select_related("recorded_by"),
        "judgements": Judgement.objects.filter(series=series, date=day, withdrawn=False),
        "questions": questions,
        "actions": actions,
    }
    return render(request, "desk/assessment.html", context)


def _state(row: Assessment | None, draft: Draft, published: list[prices.Published]) -> str:
    if row and row.sign_off and row.sign_off.withdrawn:
        return Price.WITHDRAWN
    if row and row.state != Assessment.State.DRAFT:
        return row.state
    return Price.IMPORTED if published else draft.status


def _questioned(request: Request, draft: Draft, settled: bool) -> list[Deal]:
    """The deals that hold up sign-off, and any that a form was just sent about."""
    held = set() if settled else {deal.id for deal in draft.case.deals}
    proposed = Decision.objects.filter(state=Decision.State.PROPOSED).values_list("deal", flat=True)
    waiting = held.intersection([*proposed, *(flag.deal for flag in draft.open_flags)])
    sent = Question.sent(request)
    return list(Deal.objects.filter(id__in=[*sorted(waiting)[:MOST_QUESTIONS], *sent]).order_by("id"))


def _change(value: Decimal | None, last: str | None) -> Decimal | None:
    return None if value is None or last is None else value - Decimal(last)


def _curve(draft: Draft, last: dict[str, str | None], last_day: date | None) -> str:
    """The forward months, beside those last published."""
    months = [each for each in draft.results if each.period[5:].isdigit()]
    if len(months) < 3:
        return ""
    lines = [Line("This day", [(each.period, each.value) for each in months])]
    if last_day:
        lines.append(
            Line(
                f"Published for {display.day(last_day)}",
                [(each.period, last.get(each.period)) for each in months],
            )
        )
    return line_chart(lines, title="The forward months", unit=draft.case.rules.unit)

"""Finding a series, and reading its history."""

from datetime import date, timedelta
from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import READERS
from bunkers.engine import periods
from bunkers.models import Price
from bunkers.selectors import catalogue, prices, reports, series
from bunkers.selectors.prices import Published
from bunkers.web.access import Request, page
from bunkers.web.charts import Line, line_chart
from bunkers.web.client import methodology
from bunkers.web.forms import Day, Filters, offer, paged

SPANS = {"1 month": 31, "3 months": 92, "1 year": 366, "5 years": 1827}
ROWS = 25


class Search(Filters):
    words = forms.CharField(label="Port, grade or code", max_length=200)
    report = forms.ChoiceField()
    region = forms.ChoiceField()
    method = forms.ChoiceField(choices=[("", "All"), *methodology.METHODS.items()])


class Span(Filters):
    first = Day(label="From")
    last = Day(label="To")
    period = forms.ChoiceField()

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "This is before the first day.")


@page(*READERS)
def search(request: Request) -> HttpResponse:
    reader, today, filters = request.user, request.now.date(), Search(request)
    regions = sorted({each.rules.region for each in series.search(reader, today)} - {""})
    offer(filters, "report", [("", "All"), *((each.code, each.name) for each in reports.reports(reader))])
    offer(filters, "region", [("", "All"), *((each, each) for each in regions)])
    shown = paged(request, series.search(reader, today, **filters.chosen))
    context = {"filters": filters, "page": shown, "quotes": series.quoted(reader, list(shown))}
    return render(request, "client/search.html", context)


@page(*READERS)
def history(request: Request, code: str) -> HttpResponse:
    reader, book, filters = request.user, catalogue.current(), Span(request)
    found = prices.prices(reader, series=[code])
    latest = sorted(prices.rows(prices.latest(reader, code)), key=lambda each: periods.order(each.period))
    today = catalogue.today(code, now=request.now)
    if forward := len(latest) > 1:
        named = sorted(found.order_by().values_list("period", flat=True).distinct(), key=periods.order)
        offer(filters, "period", [("", "Nearest"), *((each, each) for each in named)])
        found = found.filter(period=filters.chosen.get("period", latest[0].period))
    else:
        del filters.fields["period"]
    newest = next(iter(prices.rows(found.reverse()[:1])), None)
    end = filters.chosen.get("last", newest.date if newest else today)
    start = filters.chosen.get("first", end - timedelta(days=SPANS["1 year"]))
    rows = prices.rows(found.filter(date__range=(start, end)))
    shown = paged(request, rows[::-1], ROWS)
    wanted = [*shown, *filter(None, [newest])]
    last = prices.LastPrices(Price.objects.filter(id__in=[each.id for each in wanted]))
    changes = {each.id: last.change(code, each.date, each.period, each.value) for each in wanted}
    version = book.describing(code, today)
    context = {
        "version": version,
        "forward": forward,
        "newest": newest,
        "change": newest and changes[newest.id],
        "filters": filters,
        "start": start,
        "spans": [(name, end - timedelta(days=days)) for name, days in SPANS.items()],
        "chart": chart(rows, title=f"{version.rules.name or code} by day"),
        "ranged": any(each.low != each.high for each in rows),
        "measured": any(each.volume for each in rows),
        "page": shown,
        "rows": [(each, changes[each.id]) for each in shown],
        "export": urlencode(_export(code, filters.chosen.get("first"), filters.chosen.get("last"))),
        "versions": [methodology.describe(book, each) for each in reversed(book.versions[code])],
    }
    return render(request, "client/series.html", context)


def chart(rows: list[Published], *, title: str) -> str:
    """A withdrawn price leaves a gap. One price alone makes no chart."""
    if len(rows) < 2:
        return ""
    line = Line("Price", [(each.date, each.value) for each in rows])
    return line_chart([line], title=title, unit=rows[-1].unit)


def _export(code: str, first: date | None, last: date | None) -> dict[str, str | date]:
    return {name: value for name, value in (("series", code), ("from", first), ("to", last)) if value}

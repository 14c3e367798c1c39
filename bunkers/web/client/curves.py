"""Forward curves, each beside that of another day."""

from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import READERS
from bunkers.engine import periods
from bunkers.selectors import catalogue, curves, prices, series
from bunkers.web import display
from bunkers.web.access import Request, page
from bunkers.web.charts import Line, line_chart
from bunkers.web.forms import Day, Filters


class Days(Filters):
    date = Day()
    against = Day(label="Compare with")


@page(*READERS)
def listing(request: Request) -> HttpResponse:
    """Outright curves, and then the differentials between them."""
    taken = curves.curves(request.user, request.now.date())
    taken.sort(key=lambda each: (each.rules.method != "curve", each.rules.name))
    quotes = series.quoted(request.user, taken)
    return render(request, "client/curves.html", {"quotes": quotes})


@page(*READERS)
def curve(request: Request, code: str) -> HttpResponse:
    reader, filters = request.user, Days(request)
    published = prices.prices(reader, series=[code]).exclude(period="").values_list("date", flat=True)
    asked = filters.chosen.get("date")
    day = (published.filter(date__lte=asked) if asked else published).last()
    context = {"version": catalogue.current().describing(code, day or request.now.date()), "filters": filters}
    if day is None:
        return render(request, "client/curve.html", context)
    whole, previous = curves.curve(reader, code, day), published.filter(date__lt=day).last()
    against = filters.chosen.get("against")
    other = published.filter(date__lte=against).last() if against else previous
    then = dict(published.filter(date=other).values_list("period", "value")) if other else {}
    shortest = [each.price for each in whole.points if each.length == whole.points[0].length]
    shortest.sort(key=lambda each: periods.order(each.period))
    lines = [Line(display.day(day), [(each.period, each.value) for each in shortest])]
    if other and other != day:
        lines.append(Line(display.day(other), [(each.period, then.get(each.period)) for each in shortest]))
    rules = whole.version.rules
    more = {
        "curve": whole,
        "asked": asked,
        "previous": previous,
        "next": published.filter(date__gt=day).first(),
        "other": other,
        "rows": [(each, then.get(each.price.period)) for each in whole.points],
        "chart": line_chart(lines, title=f"{rules.name or code} by delivery period", unit=rules.unit),
    }
    return render(request, "client/curve.html", context | more)

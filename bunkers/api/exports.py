"""Published prices as a file, streamed, for Excel, pandas or a loader."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from audit.models.people import READERS
from audit.refusals import Cause, Refusal, one_of
from audit.selectors.people import Actor
from bunkers.api import access
from bunkers.api.kit import scalars
from bunkers.models import Price
from bunkers.selectors import prices
from bunkers.sheets.exports import FORMATS

_STATUSES = {Cause.FORBIDDEN: HTTPStatus.FORBIDDEN, Cause.NOT_FOUND: HTTPStatus.NOT_FOUND}


@login_not_required
@never_cache
@require_safe
def export(request: HttpRequest, format: str) -> HttpResponseBase:
    """`series` may be repeated, or hold several codes with commas between."""
    try:
        found, chosen = _asked_for(request), FORMATS[one_of(format, FORMATS, "format")]
    except access.Denial as denial:
        return _refused(denial, denial.status, denial.headers)
    except Refusal as refusal:
        return _refused(refusal, _STATUSES.get(refusal.cause, HTTPStatus.BAD_REQUEST), {})
    return StreamingHttpResponse(
        chosen.write(prices.for_export(found)),
        content_type=chosen.content_type,
        headers={"Content-Disposition": f'attachment; filename="prices.{chosen.extension}"'},
    )


def _asked_for(request: HttpRequest) -> QuerySet[Price]:
    reader = Actor(access.calling_user(request), "api").require(*READERS, to="export prices")
    for name in request.GET:
        one_of(name, ("from", "to", "series", "asOf"), "parameter")

    def stated(name: str, parse: Callable[[str], Any]) -> Any:
        # The plus sign of a zone arrives as a space unless it was escaped.
        text = request.GET.get(name, "")
        return parse(text[:11] + text[11:].replace(" ", "+")) if text else None

    first, last = stated("from", scalars.date), stated("to", scalars.date)
    if first and last and last < first:
        raise Refusal(f"The last day, {last}, is before the first, {first}.", field="to")
    return prices.prices(
        reader,
        series=[code for listed in request.GET.getlist("series") for code in listed.split(",") if code]
        or None,
        first=first,
        last=last,
        before=prices.horizon(stated("asOf", scalars.moment)),
    )


def _refused(refusal: Refusal, status: HTTPStatus, headers: dict[str, str]) -> HttpResponse:
    return HttpResponse(
        f"{refusal}\n", content_type="text/plain; charset=utf-8", status=status, headers=headers
    )

"""The filters and tags that every template has."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django import template
from django.core.paginator import Page
from django.forms import BaseForm, BoundField
from django.template import Context
from django.utils.html import format_html

from bunkers.engine.eligibility import REASONS

register = template.Library()

NOTHING = "\N{EN DASH}"
_TONES = {
    "good": "published approved upheld used cleared imported active done closed resolved effective live",
    "info": "ready announced judgement admitted corrected",
    "warn": "needs_review needs_judgement proposed open flagged pending due",
    "bad": "missing_input excluded challenged failed overdue withdrawn blocked",
}
# CST is both Shanghai's and Houston's.
_AMBIGUOUS_ZONES = ("CST", "IST")
_TONE_OF = {state: tone for tone, states in _TONES.items() for state in states.split()}
_WORDS = {
    "vwa": "volume-weighted",
    "low_high": "low-high",
    "bids_offers": "bids and offers",
    "before_cutoff": "before cut-off",
}


@register.filter
def figure(number: Decimal | int | str | None) -> str:
    """With its own decimals, and commas between its thousands."""
    return NOTHING if number is None or number == "" else format(Decimal(number), ",f")


@register.filter
def price(figures: Mapping[str, Any]) -> str:
    """A range from its low and high, or else its value."""
    low, high = figures.get("low"), figures.get("high")
    return figure(figures.get("value")) if low == high else f"{figure(low)} {NOTHING} {figure(high)}"


@register.filter
def change(number: Decimal | int | str | None) -> str:
    """With its sign, so that colour is not all that tells a rise from a fall."""
    if number is None or number == "":
        return NOTHING
    exact = Decimal(number)
    way, text = ("rise" if exact > 0 else "fall", f"{exact:+,f}") if exact else ("quiet", f"{abs(exact):f}")
    return format_html('<span class="{}">{}</span>', way, text)


@register.filter
def day(value: date | str | None) -> str:
    if not value:
        return NOTHING
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{value.day} {value:%b %Y}".replace(" ", "\N{NO-BREAK SPACE}")


@register.filter
def days(ends: tuple[date | None, date | None]) -> str:
    """A short range of dates, without its year."""
    first, last = ends[0] or ends[1], ends[1] or ends[0]
    if first is None or last is None:
        return ""
    start = f"{first.day}{NOTHING}" if first.month == last.month else f"{first.day} {first:%b} {NOTHING} "
    return f"{'' if first == last else start}{last.day} {last:%b}"


@register.filter
def delivery(deal: Any) -> str:
    return days((deal.delivery_start, deal.delivery_end))


@register.filter
def time_left(until: datetime, now: datetime) -> str:
    hours, minutes = divmod((until - now) // timedelta(minutes=1), 60)
    return (
        f"{hours // 24} days" if hours >= 48 else f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
    )


@register.filter
def moment(value: datetime | None, zone: tzinfo | str = UTC) -> str:
    """A date and time, with its zone."""
    return _time(value, zone, dated=True)


@register.filter
def clock(value: datetime | None, zone: tzinfo | str = UTC) -> str:
    """A time of day, with its zone."""
    return _time(value, zone, dated=False)


def _time(value: datetime | None, zone: tzinfo | str, *, dated: bool) -> str:
    if not value:
        return NOTHING
    local = value.astimezone(ZoneInfo(zone) if isinstance(zone, str) else zone)
    name = local.tzname() or ""
    if not name.isalpha() or name in _AMBIGUOUS_ZONES:
        name = re.sub(r"([+-])0?([0-9]+)([0-9]{2})", r"UTC\1\2:\3", f"{local:%z}").removesuffix(":00")
    text = f"{day(local) if dated else ''} {local:%H:%M} {name}".strip()
    exact = local.isoformat(timespec="seconds")
    return format_html('<time datetime="{0}" title="{0}">{1}</time>', exact, text)


@register.filter
def words(code: object) -> str:
    """A code such as `needs_review`, as it is said."""
    return _WORDS.get(str(code), str(code).replace("_", " "))


@register.filter
def stated(value: object) -> str:
    """Any field of a record, as text."""
    match value:
        case bool():
            return "yes" if value else "no"
        case datetime():
            return moment(value)
        case date():
            return day(value)
        case dict():
            return ", ".join(f"{words(name)} {each}" for name, each in value.items()) or "none"
    return "none" if value is None or value == "" else str(value)


@register.filter
def obstacle(message: str) -> str:
    """What holds up a draft, with a flag's code as it is said."""
    return re.sub(r"^Open flag (\w+)", lambda found: f"{words(found[1]).capitalize()} flag", message)


@register.filter
def reason(code: str) -> str:
    """Why a deal is left out, in words."""
    return REASONS.get(code, code)


@register.filter
def badge(state: object, tone: str = "") -> str:
    """A state as a label. The tone is good, info, warn, bad or plain; common states have their own."""
    said = words(state)
    tone = tone or _TONE_OF.get(str(state), "plain")
    return format_html('<span class="badge {}">{}</span>', tone, said[:1].upper() + said[1:])


@register.inclusion_tag("parts/form.html", name="form")
def whole_form(form: BaseForm, button: str, tone: str = "primary") -> dict[str, Any]:
    """A `ServiceForm` with its errors and its button, whose tone is primary, danger or plain."""
    return {"form": form, "button": button, "tone": tone}


@register.inclusion_tag("parts/form_head.html")
def form_head(form: BaseForm) -> dict[str, Any]:
    """The token, hidden fields and general errors of a form that is laid out by hand."""
    return {"form": form}


@register.inclusion_tag("parts/field.html", name="field")
def one_field(field: BoundField) -> dict[str, Any]:
    return {"field": field}


@register.inclusion_tag("parts/filters.html", takes_context=True)
def filters(context: Context, form: BaseForm) -> dict[str, Any]:
    return {"form": form, "request": context["request"]}


@register.inclusion_tag("parts/pager.html", takes_context=True)
def pager(context: Context, page: Page[Any]) -> dict[str, Any]:
    return {"page": page, "query": context["request"].GET}

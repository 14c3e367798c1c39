"""A deal's fields, changed by name from text, as an amendment or a correction states them."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from audit.refusals import Refusal, suggestion
from bunkers.engine import numbers
from bunkers.engine.market import Submission

_FIXED = {"ref", "source", "quality", "row"}
AMENDABLE = tuple(name for name in Submission.__struct_fields__ if name not in _FIXED)
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def amended(
    deal: Submission, changes: Mapping[str, str], *, properties: Collection[str], zone: ZoneInfo
) -> Submission:
    """Empty text clears a field. A time with no zone is in `zone`."""
    quality = dict(deal.quality)
    parsed = {}
    for field, given in changes.items():
        text = given.strip()
        if field in AMENDABLE:
            parsed[field] = _parsed(field, text, zone)
        elif field in properties and text:
            quality[field] = numbers.parse(text, field)
        elif field in properties:
            quality.pop(field, None)
        elif field in _FIXED:
            raise Refusal(f"A deal's {field} cannot change. Cancel it, and enter it again.", field=field)
        else:
            raise Refusal(
                f'A deal has no field "{field[:40]}".{suggestion(field, [*AMENDABLE, *properties])}',
                field="changes",
            )
    return replace(deal, quality=quality, **parsed)


def truth(text: str, field: str) -> bool:
    if (found := _TRUTHS.get(text.strip().lower())) is None:
        raise Refusal(f"{field} is true or false.", field=field)
    return found


def _parsed(field: str, text: str, zone: ZoneInfo) -> Any:
    if field in ("confidential", "linked", "confirmed"):
        return truth(text, field)
    if field in ("volume", "delivery_start", "delivery_end") and not text:
        return None
    if field in ("price", "volume"):
        return numbers.parse(text, field)
    try:
        if field in ("delivery_start", "delivery_end"):
            return date.fromisoformat(text)
        if field in ("traded_at", "received_at"):
            moment = datetime.fromisoformat(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=zone)
    except ValueError:
        raise Refusal(
            f'"{text[:40]}" is not a date or time such as 2025-03-12 or 2025-03-12T10:00.', field=field
        ) from None
    return text

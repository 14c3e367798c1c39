"""Times of day and their zones."""

import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from audit.refusals import Refusal
from bunkers.sheets.cells import Cell, plain, quoted

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?P<gap>[:.h]?)(?P<minute>[0-9]{2})"
    r"(?:(?P=gap)(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]+))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?|hrs\b|h\b)? ?(?P<zone>[a-z+(-].*)?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([01]?[0-9])(?::?([0-5][0-9]))?")
# CST, IST and GST are left out: each names several zones.
_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "sgt": 8,
    "hkt": 8, "jst": 9, "kst": 9, "est": -5, "edt": -4, "cdt": -5, "pst": -8, "pdt": -7,
}  # fmt: skip
_REGIONS = {
    "cet": "Europe/Paris", "eet": "Europe/Athens", "est": "America/New_York", "et": "America/New_York",
    "pst": "America/Los_Angeles", "uk": "Europe/London", "houston": "America/Chicago",
}  # fmt: skip
_DAY_SECONDS = 86_400


@lru_cache(maxsize=1)
def _zone_names() -> dict[str, str]:
    names = sorted(name for name in available_timezones() if "/" in name)
    cities = {
        name.rpartition("/")[2].replace("_", " ").casefold(): name for name in names if name[:3] != "Etc"
    }
    return cities | {name.casefold(): name for name in names} | _REGIONS


@lru_cache(maxsize=256)
def zone(name: str, *, all_year: bool = False) -> tzinfo | None:
    """The zone of an offset, abbreviation, city or IANA name. Said of `all_year`, CET has a summer time."""
    name = name.strip("() ").casefold().removesuffix(" time")
    if name in _HOURS and not (all_year and name in _REGIONS):
        return timezone(timedelta(hours=_HOURS[name]))
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    return ZoneInfo(_zone_names()[name]) if name in _zone_names() else None


def known_zone(name: str, *, all_year: bool = False) -> tzinfo:
    if found := zone(name, all_year=all_year):
        return found
    raise Refusal(
        f"{quoted(name)} is not a known time zone. Write one such as Asia/Singapore, UTC or +08:00."
    )


def of_fraction(fraction: Decimal) -> time:
    """The time that a spreadsheet keeps as part of a day."""
    minutes, second = divmod(min(round(fraction * _DAY_SECONDS), _DAY_SECONDS - 1), 60)
    return time(*divmod(minutes, 60), second)


def clock(cell: Cell) -> time | None:
    """A time of day, with its zone if it states one. None if the cell is no time."""
    written = plain(cell)
    if re.fullmatch(r"0[.,][0-9]{3,}", written) or (isinstance(cell, Decimal) and 0 <= cell < 1):
        return of_fraction(Decimal(written.replace(",", ".")))
    if isinstance(cell, Decimal) and "." in written:
        # 14.5 may be half past two, or ten to three with its zero dropped.
        return None
    found = _CLOCK.fullmatch(written)
    if not found or not (found["minute"] or found["half"]):
        return None
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (found["half"] in "pP")
    stated = known_zone(found["zone"]) if (found["zone"] or "lt").casefold() not in ("lt", "local") else None
    micro = int((found["part"] or "")[:6].ljust(6, "0"))
    try:
        return time(hour, int(found["minute"] or 0), int(found["second"] or 0), micro, stated)
    except ValueError:
        return None


def placed(local: datetime, where: tzinfo, ambiguous_time: str) -> datetime:
    """A time on a zone's clocks, at a fixed offset so that it compares rightly around a clock change."""
    earlier, later = where.utcoffset(local), where.utcoffset(local.replace(fold=1))
    assert earlier is not None
    assert later is not None
    if earlier < later:
        raise Refusal(
            f"{local:%Y-%m-%d %H:%M} never happened in {where}: the clocks went forward. "
            "Mend the time, or name its zone with --timezone."
        )
    if earlier > later and not ambiguous_time:
        raise Refusal(
            f"{local:%Y-%m-%d %H:%M} happened twice in {where}: the clocks went back. "
            "Write its offset, or say --ambiguous-time earlier or --ambiguous-time later."
        )
    offset = later if ambiguous_time == "later" else earlier
    return local.replace(tzinfo=timezone(offset) if offset else UTC)

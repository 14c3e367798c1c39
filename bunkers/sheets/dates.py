"""Dates and periods as people write them. The whole file settles whether 03/04 is in March or April."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from audit.refusals import Refusal
from bunkers.catalogue.catalogue import spelling
from bunkers.engine import periods
from bunkers.engine.market import YEARS
from bunkers.sheets import clocks
from bunkers.sheets.cells import Cell, plain, quoted
from bunkers.sheets.headers import heading
from bunkers.sheets.tables import Doubt, Table

_MONTH_NAMES = (
    "jan january januar janv janvier januari ene enero",
    "feb february februar fev fevr fevrier februari febrero",
    "mar march marz mrz mars maart mrt marzo",
    "apr april avr avril abr abril",
    "may mai mei mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout augustus ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ORDERS = {"dmy": "day first", "mdy": "month first"}
_ISO = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[-+][0-9:]{5})?)?"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_DAY, _YEAR = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"'?(?P<year>[0-9]{4}|[0-9]{2})"
_NAME, _GAP = r"(?P<month>[^\W\d_]{3,10})", r"[-/., ]{0,3}"
_FORMS = [
    re.compile(rf"{form}(?:(?:T|,? (?:at |- )?)(?P<clock>[0-9].*))?", re.IGNORECASE)
    for form in (
        r"(?P<year>[0-9]{4})[-/.年] ?(?P<month>[0-9]{1,2})[-/.月] ?(?P<day>[0-9]{1,2})日?",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<one>[0-9]{{1,2}})(?P<gap>[-/. ]) ?(?P<other>[0-9]{{1,2}})(?P=gap) ?{_YEAR}",
        rf"{_DAY}{_GAP}(?:of )?{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,3}}{_YEAR}",
        rf"(?P<year>[0-9]{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
    )
]
_SHORT = re.compile(r"([0-9]{2})[-/.][0-9]{2}[-/.]([0-9]{2})(?![0-9])")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,]([0-9]+))?")
_SERIAL_ZERO = date(1899, 12, 30)
_SPAN = re.compile(r" (?:-|to|/) |(?<=[0-9]{4})[-/](?=[0-9]{1,4}[-/. ][0-9a-z]+[-/. ][0-9])", re.IGNORECASE)
_DAYS_OF_A_MONTH = re.compile(r"([0-9]{1,2}) ?[-/] ?([0-9]{1,2})( ?[a-z]{3,9}.*)", re.IGNORECASE)


class When(NamedTuple):
    day: date
    clock: time | None = None


def is_serial(cell: Cell) -> bool:
    return bool(_SERIAL.fullmatch(plain(cell)))


def readings(cell: Cell) -> dict[str, When]:
    """What a cell means in each date order that it can be read in."""
    if isinstance(cell, str) and (iso := _ISO.fullmatch(cell)):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return {}
        when = When(moment.date(), moment.timetz() if iso[1] else None)
        return {"dmy": when, "mdy": when}
    written = _WEEKDAY.sub("", plain(cell)[:100])
    if serial := _SERIAL.fullmatch(written):
        fraction = Decimal(f"0.{serial[2] or 0}")
        day = _SERIAL_ZERO + timedelta(days=int(serial[1]))
        return dict.fromkeys(_ORDERS, When(day, clocks.of_fraction(fraction) if fraction else None))
    found = next((match.groupdict() for form in _FORMS if (match := form.fullmatch(written))), None)
    if not found:
        return {}
    try:
        clock = clocks.clock(found["clock"]) if found["clock"] else None
    except Refusal:
        return {}
    if found["clock"] and clock is None:
        return {}
    if "one" in found:
        one, other = int(found["one"]), int(found["other"])
        candidates = {"dmy": (other, one), "mdy": (one, other)}
    else:
        month = int(found["month"]) if found["month"].isdecimal() else MONTHS.get(spelling(found["month"]), 0)
        candidates = dict.fromkeys(_ORDERS, (month, int(found["day"])))
    meanings = {}
    for order, (month, day_of_month) in candidates.items():
        with suppress(ValueError):
            meanings[order] = When(date(_year(found["year"]), month, day_of_month), clock)
    return meanings


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


def ends(cell: Cell) -> list[Cell]:
    """The two dates of a range such as 19-20 Mar 2025, or else the cell alone."""
    written = plain(cell)
    if readings(cell):
        return [cell]
    if days := _DAYS_OF_A_MONTH.fullmatch(written):
        return [days[1] + days[3], days[2] + days[3]]
    parts: list[Cell] = [*_SPAN.split(written)]
    return parts if len(parts) == 2 else [cell]


class Dates:
    """Reads the dates of some columns, after weighing all of them."""

    def __init__(self, table: Table, columns: Iterable[int], order: str) -> None:
        self._readings: dict[Cell, dict[str, When]] = {}
        self._given = order
        hints = set()
        for column in columns:
            cells = table.distinct(column)
            for cell in cells:
                self._readings[cell] = found = readings(cell)
                if not found:
                    self._readings.update((end, readings(end)) for end in ends(cell))
            hints.add(re.sub(r"[^dmy]|(.)(?=\1)", "", heading(table.headers[column]).remark.casefold())[:3])
            if not table.grid.delimiter and not order:
                self._check_for_swaps(table, column, cells)
        if not order:
            self._check_for_year_first()
        evidence = Counter(next(iter(found)) for found in self._readings.values() if len(found) == 1)
        shown = [each for each, _ in evidence.most_common()] or [each for each in _ORDERS if each in hints]
        self._order = order or (shown[0] if shown else "")
        self._is_settled = bool(order) or len(shown) == 1
        if self._is_settled:
            table.reading.notes.append(f"Date order: {_ORDERS[self._order]}.")

    def _check_for_year_first(self) -> None:
        """25-03-12 and 25-03-13 are a day apart if the year comes first, and a year apart if not."""
        short = [
            found for cell in self._readings if (found := _SHORT.match(str(cell))) and self._readings[cell]
        ]
        years_first, years_last = ({int(found[place]) for found in short} for place in (1, 2))
        if short and min(years_first) > 12 and len(years_first) == 1 < len(years_last):
            raise Refusal(
                f"Dates such as {quoted(short[0][0])} seem to begin with the year. "
                "Write years in four digits or, if the day comes first, say --date-order dmy."
            )

    def _check_for_swaps(self, table: Table, column: int, cells: list[Cell]) -> None:
        """A spreadsheet set to the other order turns 03/04 into the wrong date, and leaves 13/04 as text."""
        texts = [
            when.day for cell in cells if len(found := self._readings[cell]) == 1 for when in found.values()
        ]
        typed = [
            self._readings[cell]["dmy"].day
            for cell in cells
            if self._readings[cell] and _ISO.fullmatch(str(cell))
        ]
        if not texts or not typed or any(day.day > 12 for day in typed):
            return
        swapped = [date(day.year, day.day, day.month) for day in typed]
        if max(swapped + texts) - min(swapped + texts) < max(typed + texts) - min(typed + texts):
            table.reading.report(
                None,
                table.label(column),
                "Only days after the 12th are text, so a spreadsheet has probably swapped day and month in "
                "the others. Export the original again or, if they are right, give the text's --date-order.",
            )

    def read(self, cell: Cell) -> When | None:
        found = self._readings[cell]
        if not found:
            if not plain(cell):
                return None
            raise Refusal(
                f"{quoted(cell)} is not a date. Write one such as 2025-03-12 or 2025-03-12 14:30 +08:00."
            )
        when = found.get("dmy")
        if when is None or when != found.get("mdy"):
            when = self._in_order(cell, found)
        if when.day.year not in YEARS:
            raise Refusal(f"The year {when.day.year} cannot be right.")
        return when

    def _in_order(self, cell: Cell, found: dict[str, When]) -> When:
        if len(found) == 2 and not self._is_settled:
            one, other = (f"{when.day.day} {when.day:%B}" for when in found.values())
            raise Doubt(
                f"{quoted(cell)} may be {one} or {other}, and the file does not settle which. "
                "Say --date-order dmy or --date-order mdy."
            )
        if self._order not in found:
            why = "--date-order says" if self._given else "other dates in the file are"
            raise Refusal(f"{quoted(cell)} is not {_ORDERS[self._order]}, as {why}. Write all dates one way.")
        return found[self._order]

    def day(self, cell: Cell) -> date | None:
        when = self.read(cell)
        return when.day if when else None


def period(cell: Cell) -> str:
    """The name of a period that is written as Apr-25, 1H Apr 25, Q2 2025, 2Q25, Cal 26 or by its name."""
    written = plain(cell).upper()
    year = r"[-/ ]?'?([0-9]{4}|[0-9]{2})"
    if written in ("", "SPOT", "PROMPT"):
        return ""
    if found := re.fullmatch(rf"(?:([12])H |H([12]) )?([A-Z]{{3,10}})\.?{year}", written):
        half = found[1] or found[2]
        if month := MONTHS.get(found[3].lower()):
            written = f"{_year(found[4])}-{month:02}" + (f"-H{half}" if half else "")
        elif found[3] == "CAL" and not half:
            written = str(_year(found[4]))
    elif found := re.fullmatch(rf"(?:Q([1-4])|([1-4])Q){year}", written):
        written = f"{_year(found[3])}-Q{found[1] or found[2]}"
    elif found := re.fullmatch(r"([0-9]{4}) ?(Q[1-4]|W[0-9]{2})", written):
        written = f"{found[1]}-{found[2]}"
    elif found := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{4})", written):
        written = f"{found[2]}-{int(found[1]):02}"
    elif found := re.fullmatch(r"([0-9]{4})[-/]([0-9]{2})(?:-01(?:T00:00:00)?)?", written):
        # A spreadsheet turns a month into its first day.
        written = f"{found[1]}-{found[2]}"
    return periods.named(written).name

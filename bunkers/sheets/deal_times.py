"""When each deal was traded, received and to be delivered."""

import re
from datetime import UTC, date, datetime, time, timezone, tzinfo
from typing import Any

from audit.refusals import Refusal
from bunkers.sheets import clocks, dates
from bunkers.sheets.cells import Cell, plain, quoted
from bunkers.sheets.dates import When
from bunkers.sheets.deal_columns import Column
from bunkers.sheets.options import Options
from bunkers.sheets.reading import listed
from bunkers.sheets.tables import Table

_DATED = (
    "traded_at",
    "traded_time",
    "received_at",
    "received_time",
    "delivery",
    "delivery_start",
    "delivery_end",
)
_NO_ZONE = re.compile(
    r"\b(([dmy]{1,4}[-/. ]?){3}|hh?:?mm(:?ss)?|24 ?h(rs?)?|local( time)?|lt|iso( ?8601)?)\b|,"
)


class DealTimes:
    def __init__(
        self, table: Table, columns: dict[str, Column], zones: list[tzinfo | None], options: Options
    ) -> None:
        """`zones` are those of each row's market."""
        self._table, self._columns, self._zones, self._options = table, columns, zones, options
        self._dates = dates.Dates(table, [columns[f].at for f in _DATED if f in columns], options.date_order)
        try:
            self._given = clocks.known_zone(options.timezone, all_year=True) if options.timezone else None
        except Refusal as refusal:
            raise Refusal(f"--timezone: {refusal.message}") from None
        self._stated = self._read("timezone", _row_zone)
        self._assumed: set[str] = set()
        self._untimed = False

    def _read(self, field: str, read: Any) -> list[Any]:
        if column := self._columns.get(field):
            return self._table.convert(column.label, self._table.cells(column.at), read)
        return [None] * len(self._table.numbers)

    def moments(self) -> tuple[list[datetime | None], list[datetime | None]]:
        """The times of trade and of receipt."""
        days = self._read("traded_at", self._trade_date)
        traded = self._placed("traded", days)
        if "received_at" in self._columns:
            received = self._placed("received", self._read("received_at", self._dates.read))
        elif column := self._columns.get("received_time"):
            cells = self._table.cells(column.at)
            same_day = [
                When(day.day) if day and plain(cell) else None for day, cell in zip(days, cells, strict=True)
            ]
            received = self._placed("received", same_day)
        else:
            received = [None] * len(traded)
        reading = self._table.reading
        if self._assumed:
            why = "as --timezone says" if self._given else "where their markets are assessed (see --timezone)"
            reading.notes.append(f"Times with no zone are taken as {listed(sorted(self._assumed))}, {why}.")
        if self._untimed:
            reading.warnings.append(
                "Some deals have a date and no time of trade. They are taken as traded at the start of that "
                "day in their market, which is outside any trading window."
            )
        return traded, received

    def _trade_date(self, cell: Cell) -> When:
        if when := self._dates.read(cell):
            return when
        raise Refusal("Give the date and time of the trade.")

    def _placed(self, event: str, days: list[When | None]) -> list[datetime | None]:
        own = [self._columns[field] for field in (f"{event}_time", f"{event}_at") if field in self._columns]
        headed = next(filter(None, map(self._header_zone, own)), None)
        timed = self._columns.get(f"{event}_time")
        times = self._table.cells(timed.at if timed else None)

        def place(row: tuple[When | None, Any, Cell, tzinfo | None, tzinfo | None]) -> datetime | None:
            when, _, cell, stated, market = row
            if when is None:
                return None
            day, clock = self._with_time(when, cell, event) if cell != "" else when
            if clock is None:
                if event == "received":
                    raise Refusal("Give the time of day too: it decides whether the deal was late.")
                self._untimed = True
                return clocks.placed(datetime.combine(day, time()), market or UTC, "earlier")
            moment = datetime.combine(day, clock)
            if isinstance(clock.tzinfo, timezone):
                return moment
            zone = clock.tzinfo or stated or headed
            if zone is None:
                if (zone := self._given or market) is None:
                    return None
                self._assumed.add(str(zone))
            return clocks.placed(moment.replace(tzinfo=None), zone, self._options.ambiguous_time)

        # Times at different offsets can be equal, so the zone is part of what makes a row distinct.
        written = [when and when.clock and when.clock.tzinfo for when in days]
        rows = list(zip(days, written, times, self._stated, self._zones, strict=True))
        return self._table.convert(own[0].label, rows, place)

    def _with_time(self, when: When, cell: Cell, event: str) -> When:
        """A date, with the time from a column of its own."""
        if not plain(cell):
            return when
        whole = self._dates.read(cell) if dates.readings(cell) else None
        clock = whole.clock if whole else clocks.clock(cell)
        if clock is None:
            raise Refusal(f"{quoted(cell)} is not a time. Write one such as 14:30 or 2:30 pm.")
        if whole and f"{event}_at" not in self._columns:
            return whole
        differs = when.clock and when.clock.replace(tzinfo=None) not in (time(), clock.replace(tzinfo=None))
        if differs or (whole and whole.day != when.day):
            raise Refusal(f"{quoted(cell)} disagrees with the date column. Mend one of them.")
        return When(
            when.day, clock if clock.tzinfo or not when.clock else clock.replace(tzinfo=when.clock.tzinfo)
        )

    def _header_zone(self, column: Column) -> tzinfo | None:
        if not (name := _NO_ZONE.sub("", column.remark.casefold()).strip()):
            return None
        if zone := clocks.zone(name, all_year=True):
            self._table.reading.notes.append(
                f'Times under "{column.label}" are in {zone}, as the header says.'
            )
        elif not self._given:
            message = f"{quoted(column.remark)} is not a known time zone. Name the zone with --timezone."
            self._table.reading.report(None, column.label, message)
        return zone

    def delivery(self) -> tuple[list[date | None], list[date | None]]:
        """The first and last days of delivery."""
        if "delivery" not in self._columns:
            return self._read("delivery_start", self._dates.day), self._read("delivery_end", self._dates.day)
        spans = self._read("delivery", lambda cell: [self._dates.day(end) for end in dates.ends(cell)])
        return [span and span[0] for span in spans], [span and span[-1] for span in spans]


def _row_zone(cell: Cell) -> tzinfo | None:
    name = plain(cell)
    return clocks.known_zone(name) if name.casefold() not in ("", "local", "lt") else None

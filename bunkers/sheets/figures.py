"""Numbers as people write them. The whole file settles whether 1,500 is one and a half."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal
from typing import NamedTuple

from audit.refusals import Refusal
from bunkers.engine import numbers
from bunkers.sheets.cells import Cell, plain, quoted
from bunkers.sheets.tables import Doubt, Table

_SIMPLE = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,2})?")
_FIGURE = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^0-9.,()+\-]{0,12}?) ?(?P<inner>[-+]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?:[eE](?P<power>[-+]?[0-9]{1,2}))?"
    r"(?:[.,]-?)? ?(?P<after>[^0-9\-(),.][^()\-]{0,24})?(?P<trailing>-?)"
)
_RANGE = re.compile(r"[0-9] ?[a-z]{0,3} ?(-|/|~|to|\+/-|±) ?\$?[0-9]", re.IGNORECASE)
_WRITTEN_WITH = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{group}' ])(?:[0-9]{{3}}\2)*[0-9]{{3}}{lakhs})"
        rf"(?:[{point}]([0-9]+))?"
    )
    for mark, point, group, lakhs in (
        ("point", ".", ",", "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"),
        ("comma", ",", ".", ""),
    )
}
_SHOWN = Context(prec=15)


class Figure(NamedTuple):
    """A number, and the currency or unit that was written with it."""

    number: Decimal
    words: str = ""


def readings(cell: Cell) -> dict[str, Figure]:
    """What a cell means with each decimal mark that it can be read with."""
    if isinstance(cell, Decimal):
        return dict.fromkeys(_WRITTEN_WITH, Figure(cell))
    if simple := _SIMPLE.fullmatch(cell):
        return dict.fromkeys(("point",) if simple[1] else _WRITTEN_WITH, Figure(Decimal(cell)))
    written = plain(cell)
    if bracketed := re.fullmatch(r"([^0-9(]{0,4})\((.*)\)", written):
        written = f"-{bracketed[1]}{bracketed[2]}"
    found = _FIGURE.fullmatch(written) if len(written) < 80 else None
    if (
        not found
        or written.startswith("#")
        or len(sign := found["sign"] + found["inner"] + found["trailing"]) > 1
    ):
        return {}
    words = f"{found['before']} {found['after'] or ''}".strip()
    meanings = {}
    for mark, pattern in _WRITTEN_WITH.items():
        if parts := pattern.fullmatch(found["digits"]):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            number = Decimal(f"{sign}{whole}.{parts[3] or ''}E{found['power'] or 0}")
            meanings[mark] = Figure(_without_noise(number), words)
    return meanings


def _without_noise(number: Decimal) -> Decimal:
    """601.3699999999999 is how a program prints the binary number nearest to 601.37."""
    shown = _SHOWN.normalize(number)
    is_too_long = len(format(number, "f").partition(".")[2]) > numbers.MOST_DECIMALS
    if is_too_long or (number != shown and len(shown.as_tuple().digits) <= 12):
        number = shown
    return Decimal(format(number, "f"))


class Figures:
    """Reads the numbers of some columns, after weighing all of them."""

    def __init__(self, table: Table, columns: Iterable[int], mark: str) -> None:
        self._given = mark
        self._table = table
        self._readings = {at: {cell: readings(cell) for cell in table.distinct(at)} for at in columns}
        self._evidence = {
            at: Counter(next(iter(found)) for found in cells.values() if len(found) == 1)
            for at, cells in self._readings.items()
        }
        self._marks = {each for counts in self._evidence.values() for each in counts}
        if mark or len(self._marks) == 1:
            table.reading.notes.append(f"Decimal mark: {mark or next(iter(self._marks))}.")

    def read(self, column: int, cell: Cell, *, is_volume: bool = False) -> Figure | None:
        found = self._readings[column][cell]
        if not found and not plain(cell):
            return None
        if (not found or any(figure.words for figure in found.values())) and _RANGE.search(plain(cell)):
            agreed = "tonnes agreed" if is_volume else "one figure that is meant"
            raise Refusal(f"{quoted(cell)} is a range. Give the {agreed}.")
        if not found:
            raise Refusal(f"{quoted(cell)} is not a number.")
        figure = found.get("point")
        if figure is None or figure != found.get("comma"):
            figure = found[self._mark(column, cell, found, is_volume)]
        numbers.parse(format(figure.number, "f"), "")
        return figure

    def _mark(self, column: int, cell: Cell, found: dict[str, Figure], is_volume: bool) -> str:
        evidence = self._evidence[column]
        if len(found) == 1:
            usual = self._given or evidence.most_common(1)[0][0]
            if usual not in found:
                why = "--decimal-mark says" if self._given else "the rest of the column has"
                raise Refusal(
                    f"{quoted(cell)} does not fit the decimal {usual} that {why}. Write all figures one way."
                )
            return usual
        marks = {self._given} if self._given else set(evidence) or self._marks
        if len(marks) == 1:
            return next(iter(marks))
        # A price to three decimals is common, and where commas part the cells they are not the decimal mark.
        if not marks and not is_volume and self._table.grid.delimiter == "," and "." in str(cell):
            note = "Decimal mark: point, as commas separate the cells."
            if note not in self._table.reading.notes:
                self._table.reading.notes.append(note)
            return "point"
        low, high = sorted(numbers.trimmed(figure.number) for figure in found.values())
        raise Doubt(
            f"{quoted(cell)} may be {low} or {high}, and the file does not settle which. "
            "Say --decimal-mark point or --decimal-mark comma."
        )

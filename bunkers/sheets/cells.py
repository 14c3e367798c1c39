"""Cells and grids: what every kind of file is reduced to."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

Cell = str | Decimal
"""Text, or a number that a workbook holds as a number. A workbook's dates and times come as ISO text."""
Row = tuple[Cell, ...]
"""A tuple, which the garbage collector stops visiting: a million lists would slow all the work on them."""

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_MARKS = _DASHES | {0x2018: "'", 0x2019: "'"}
_PLACEHOLDERS = {"", "-", "--", "---", ".", "..", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none"}


class Grid(NamedTuple):
    """A worksheet or a text file, from its first row."""

    rows: list[Row]
    name: str = ""
    hidden: bool = False
    delimiter: str = ""
    has_percentages: bool = False


def text(cell: Cell) -> str:
    """A cell without its padding, its invisible characters and the wrapping that keeps Excel off it."""
    if not isinstance(cell, str):
        return format(cell, "f")
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def line(cell: Cell) -> str:
    """A name or reference, with single plain spaces."""
    if isinstance(cell, str) and cell.isascii() and "=" not in cell:
        return " ".join(cell.split())
    return " ".join(text(cell).split())


def plain(cell: Cell) -> str:
    """A figure or date, with ASCII digits, dashes and spaces. Empty if the cell only says "nothing here"."""
    found = line(cell)
    if not found.isascii():
        # A raised digit is a footnote or a power: it must not become one more digit of the figure.
        found = re.sub(
            "(?<=[0-9])(?=[\u00b2\u00b3\u00b9\u00bc-\u00be\u2070-\u2089\u2150-\u215f])", "^", found
        )
        found = unicodedata.normalize("NFKC", found).translate(_MARKS)
    return "" if found.casefold() in _PLACEHOLDERS else found.removeprefix("'")


def quoted(cell: Cell) -> str:
    """A cell as a message shows it."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in line(cell)[:81])
    return f'"{shown[:77]}..."' if len(shown) > 80 else f'"{shown}"'


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

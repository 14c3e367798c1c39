"""What a header says: the name of its column, and perhaps a unit, currency or zone."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from bunkers.catalogue.catalogue import spelling
from bunkers.sheets.cells import Cell, line
from bunkers.sheets.units import CURRENCY_CODES

_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]]*)[)\]\uff09]")
_UNIT_AT_END = re.compile(
    rf"(?:[\s_,]+in)?[\s_,]+((?:(?:us|s)?\$|[€£¥]|{CURRENCY_CODES.replace(' ', '|')})"
    r"(?:(?:\s*/\s*|[\s_]per[\s_]|[\s_])\w+)?"
    r"|(?:per[\s_])?(?:mts?|t|tonnes?|tons?|bbls?|barrels?|m3|cbm|litres?|liters?|gallons?|usg|kg)"
    r"|kt|kb|kbbl|%(?: ?m/m)?|pct|ppm|cst|kg/m[3³]|utc|gmt|sgt|hkt|jst|bst|ces?t|e[sd]t|local)$",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """The header "Qty (mt)" has the name `qty` and the remark `mt`."""

    name: str
    remark: str


def key(header: Cell) -> str:
    """A whole header, without the case, spaces and punctuation in which its spellings differ."""
    return spelling(line(header)[:300])


@lru_cache(maxsize=4096)
def heading(header: Cell) -> Heading:
    whole = line(header)[:300]
    remarks = _BRACKETS.findall(whole)
    name = _BRACKETS.sub(" ", whole).strip()
    if unit := _UNIT_AT_END.search(name):
        name = name[: unit.start()]
        remarks.append(unit[1].replace("_", " "))
    return Heading(spelling(name), " ".join(remarks).strip())


def vocabulary(words: Mapping[str, str]) -> dict[str, str]:
    """From each field's comma-separated synonyms to the field of each spelling."""
    found = {spelling(word): field for field, others in words.items() for word in others.split(",") if word}
    return found | {spelling(field): field for field in words}


def field_of(header: Cell, words: Mapping[str, str]) -> str:
    return words.get(key(header)) or words.get(heading(header).name, "")


def matching(wanted: str, headers: Collection[str]) -> list[int]:
    """The places of the headers that a person means by a name: those that match it most exactly."""
    for form in (line, key):
        if form(wanted) and (found := [at for at, each in enumerate(headers) if form(each) == form(wanted)]):
            return found
    return [at for at, each in enumerate(headers) if heading(each).name == key(wanted) != ""]

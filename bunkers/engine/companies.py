"""Who is who: the spellings of a company, and who owns it when."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple

_LEGAL_FORMS = frozenset(
    {
        "ltd",
        "limited",
        "pte",
        "plc",
        "inc",
        "llc",
        "corp",
        "co",
        "gmbh",
        "bv",
        "nv",
        "sa",
        "ag",
        "as",
        "fze",
        "dmcc",
    }
)


def words(text: str) -> list[str]:
    """A text's words, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text).casefold().replace(".", "")
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters))


@lru_cache(maxsize=16_384)
def name_key(name: str) -> str:
    """What the spellings of one name have in common."""
    return " ".join(words(name)) or name.strip()


def mentions(text: str, name: str) -> bool:
    """Whether a text names someone, with or without their legal form."""
    wanted = words(name)
    while len(wanted) > 1 and wanted[-1] in _LEGAL_FORMS:
        wanted.pop()
    return bool(wanted) and f" {' '.join(wanted)} " in _spaced(text)


@lru_cache(maxsize=1)
def _spaced(text: str) -> str:
    """A full stop may end a sentence or stand inside a name, so the text is read both ways."""
    return f" {' '.join(words(text))} {' '.join(words(text.replace('.', ' ')))} "


class Ownership(NamedTuple):
    company: str
    parent: str
    since: date | None = None
    until: date | None = None


class Register:
    def __init__(
        self, aliases: Mapping[str, str] | None = None, ownerships: Iterable[Ownership] = ()
    ) -> None:
        """`aliases` maps another name of a company to its own."""
        self._principals = {name_key(alias): name_key(name) for alias, name in (aliases or {}).items()}
        self._parents = defaultdict(list)
        for ownership in ownerships:
            self._parents[self.identity(ownership.company)].append(ownership)

    def identity(self, name: str) -> str:
        """The same for every name of one company, and empty for an unnamed party."""
        key = name_key(name)
        return self._principals.get(key, key)

    def lineage(self, name: str, day: date) -> set[str]:
        """The company and all that own it on a day, directly or not."""
        found, waiting = set(), [self.identity(name)]
        while waiting:
            if (company := waiting.pop()) and company not in found:
                found.add(company)
                waiting += (
                    self.identity(each.parent)
                    for each in self._parents.get(company, ())
                    if (each.since or day) <= day <= (each.until or day)
                )
        return found

    def related(self, one: str, other: str, day: date) -> bool:
        return not self.lineage(one, day).isdisjoint(self.lineage(other, day))

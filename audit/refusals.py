"""The one way in which Ullage says no. Each door turns a refusal into its own kind of message."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum

LONGEST_NAME = 200
LONGEST_TEXT = 10_000
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


class Cause(StrEnum):
    INVALID = "invalid"
    FORBIDDEN = "forbidden"
    NOT_FOUND = "not_found"
    CONFLICT = "conflict"
    STALE = "stale"
    BLOCKED = "blocked"
    OWN_WORK = "own_work"
    INTEREST = "interest"


class Refusal(Exception):
    """An expected failure: what was wrong, where, and what to do."""

    def __init__(
        self, message: str, cause: Cause = Cause.INVALID, *, field: str = "", details: Iterable[str] = ()
    ) -> None:
        super().__init__(message)
        self.message = message
        self.cause = cause
        self.field = field
        self.details = tuple(details)

    def __str__(self) -> str:
        return "\n  ".join((self.message, *self.details))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known words, or nothing. It starts with a space."""
    near = get_close_matches(word.casefold()[:LONGEST_NAME], list(known), n=3)
    return f" Did you mean {' or '.join(near)}?" if near else ""


def written(text: str, field: str, *, required: bool = True, longest: int = LONGEST_TEXT) -> str:
    """A person's text, trimmed and fit to be kept."""
    text = text.strip()
    label = field.replace("_", " ")
    if required and not text:
        raise Refusal(f"Give the {label} in writing.", field=field)
    if len(text) > longest:
        raise Refusal(f"The {label} has {len(text):,} characters. The limit is {longest:,}.", field=field)
    if _UNPRINTABLE.search(text):
        raise Refusal(f"The {label} holds a control character. Remove it.", field=field)
    return text


def one_of(word: str, choices: Iterable[str], field: str) -> str:
    """The word, if it is among the choices."""
    known = [str(choice) for choice in choices]
    if word not in known:
        label = field.replace("_", " ")
        raise Refusal(
            f'The {label} cannot be "{word[:LONGEST_NAME]}". Choose {", ".join(known)}.', field=field
        )
    return str(word)

"""The form of a log entry: an open part, and a salted hash of each sealed part."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any

import msgspec

from audit.proofs.canonical import canonical
from audit.refusals import Refusal

FORMAT = 1
PARTIES = "parties"
INTERNAL = "internal"


def timestamp(moment: datetime) -> str:
    """A moment as the log writes it: UTC, to the microsecond."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")[:-6] + "Z"


def seal(fields: Mapping[str, Any], salt: str) -> tuple[str, str]:
    """A sealed part's text, and the hash that stands for it in the open."""
    text = canonical({**fields, "salt": salt})
    return text.decode(), sha256(text).hexdigest()


class Author(msgspec.Struct, frozen=True):
    """Who made an entry. Only staff have an id in the open."""

    role: str
    via: str
    id: int | None = None


class _Envelope(msgspec.Struct):
    format: int
    action: str
    at: datetime
    by: Author
    record: int
    data: dict[str, Any]
    sealed: dict[str, str]


_decode = msgspec.json.Decoder(_Envelope).decode


@dataclass(frozen=True, slots=True)
class Opened:
    """An entry as one reader sees it. `data` has the open fields and those of the parts that were opened."""

    position: int
    action: str
    at: datetime
    by: Author
    record: int
    data: dict[str, Any]
    unopened: frozenset[str]

    @property
    def subject(self) -> str:
        return self.action.partition(".")[0]


def open_entry(position: int, text: str, parts: Mapping[str, str] | None = None) -> Opened:
    """Read an entry, and hold each given sealed part against its hash."""
    try:
        entry = _decode(text)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Refusal(f"Entry {position} is not a log entry: {error}.") from None
    if entry.format > FORMAT:
        raise Refusal(f"Entry {position} is in format {entry.format}. Upgrade Ullage to read it.")
    for name, part in (parts or {}).items():
        if entry.sealed.pop(name, None) != sha256(part.encode(errors="replace")).hexdigest():
            raise Refusal(f"The {name} part of entry {position} is not the one that was sealed.")
        entry.data.update(msgspec.json.decode(part))
        entry.data.pop("salt", None)
    return Opened(
        position, entry.action, entry.at, entry.by, entry.record, entry.data, frozenset(entry.sealed)
    )

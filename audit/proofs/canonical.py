"""RFC 8785 canonical JSON, for the subset that the log uses.

The subset is objects with ASCII keys, arrays, strings, integers that a double holds exactly, booleans
and null. On it, compact JSON with sorted keys is the canonical form.
"""

from hashlib import sha256
from typing import Any

import msgspec

_LARGEST_INTEGER = 2**53 - 1
_PLAIN = frozenset({str, bool, type(None)})
_encode = msgspec.json.Encoder(order="sorted").encode


def canonical(value: Any) -> bytes:
    """The bytes to hash. Raises ValueError for anything outside the subset, a float above all."""
    _check(value)
    return _encode(value)


def digest(value: Any) -> str:
    return sha256(canonical(value)).hexdigest()


def _check(value: Any) -> None:
    if isinstance(value, dict):
        if not all(type(key) is str for key in value) or not "".join(value).isascii():
            raise ValueError(f"Keys must be ASCII text: {list(value)}")
        value = value.values()
    elif not isinstance(value, list | tuple):
        if (
            value is None
            or isinstance(value, str)
            or (isinstance(value, int) and abs(value) <= _LARGEST_INTEGER)
        ):
            return
        raise ValueError(f"{value!r} has no place in the log")
    for item in value:
        if type(item) not in _PLAIN:
            _check(item)

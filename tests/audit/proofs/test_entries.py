import json
from datetime import datetime
from hashlib import sha256

import pytest

from audit.proofs.entries import FORMAT, open_entry, seal, timestamp
from audit.refusals import Refusal

PART, HASH = seal({"buyer": "Alder"}, "00ff")


def entry(**changes):
    fields = {
        "format": FORMAT,
        "action": "deal.recorded",
        "at": "2025-03-12T10:00:00.000000Z",
        "by": {"role": "reporter", "via": "api", "id": 3},
        "record": 7,
        "data": {"price": "600.00"},
        "sealed": {"parties": HASH, "internal": "0" * 64},
    }
    return json.dumps(fields | changes)


def test_a_seal_is_the_hash_of_the_salted_part():
    assert sha256(b'{"buyer":"Alder","salt":"00ff"}').hexdigest() == HASH
    assert seal({"buyer": "Alder"}, "00fe")[1] != HASH


def test_a_reader_sees_only_the_parts_that_it_holds():
    closed, opened = open_entry(7, entry()), open_entry(7, entry(), {"parties": PART})
    assert (closed.subject, closed.data, closed.unopened) == (
        "deal",
        {"price": "600.00"},
        {"parties", "internal"},
    )
    assert (opened.data, opened.unopened) == ({"price": "600.00", "buyer": "Alder"}, {"internal"})


@pytest.mark.parametrize(
    ("text", "parts", "message"),
    [
        (entry(), {"parties": PART.replace("Alder", "Birch")}, "not the one that was sealed"),
        (entry(), {"internal": PART}, "not the one that was sealed"),
        (entry(), {"other": PART}, "not the one that was sealed"),
        (entry(format=FORMAT + 1), {}, "Upgrade"),
        (entry(record="7"), {}, "not a log entry"),
        ("{", {}, "not a log entry"),
    ],
)
def test_an_entry_that_cannot_be_trusted_is_refused(text, parts, message):
    with pytest.raises(Refusal, match=message):
        open_entry(7, text, parts)


def test_a_timestamp_is_utc_to_the_microsecond():
    assert timestamp(datetime.fromisoformat("2025-03-12T07:00+08:00")) == "2025-03-11T23:00:00.000000Z"

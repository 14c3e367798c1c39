"""The auditor's pack."""

import datetime as dt
from io import BytesIO
from operator import itemgetter

from strawberry import ID

from audit.refusals import Refusal
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, output
from bunkers.api.kit.roots import Roots
from bunkers.api.kit.scalars import Long
from bunkers.api.people import OVERSEEING, Person, author
from bunkers.selectors import packs as reading
from bunkers.services import packs as service

MOST_ENTRIES = 100_000
"""A response is made in memory. The command and the pages stream a pack of any size."""
roots = Roots()


@output
class Pack:
    """That an auditor's pack was made."""

    id: ID = about("Its id.")
    first_day: dt.date = about("The first day of its period.")
    last_day: dt.date = about("The last day of its period.")
    start: ID = about("The position of the first entry of its range.")
    size: Long = about("The size of the checkpoint at which its range ends.")
    digest: str = about("Of its manifest.")
    recorded_at: dt.datetime = about("When it was made.")
    recorded_by: Person | None = author("Who took it.")


@output
class MadePack:
    """A new pack."""

    pack: Pack = about("What stays on record.", itemgetter(0))
    zip: bytes = about(
        "The file, with every sealed part of its range, for `ullage verify_pack`.", itemgetter(1)
    )


@roots.listing(Pack, OVERSEEING)
def packs(caller: Caller) -> object:
    """The packs that were made, newest first."""
    return reading.made()


@roots.mutation(MadePack, OVERSEEING)
def make_pack(caller: Caller, from_: dt.date, to: dt.date) -> object:
    """Make the auditor's pack of a period that spans up to 100,000 log entries."""
    start, checkpoint = reading.extent(from_, to)
    if (entries := checkpoint.size - start) > MOST_ENTRIES:
        raise Refusal(
            f"That period spans {entries:,} entries, and the limit here is {MOST_ENTRIES:,}. "
            "Take a shorter one, or run `ullage evidence_pack`.",
            field="to",
        )
    file = BytesIO()
    return service.make_pack(first=from_, last=to, file=file, **caller.acting), file.getvalue()

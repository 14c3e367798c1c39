"""The log and each record's history, for staff."""

import datetime as dt
from operator import itemgetter

import msgspec
from strawberry import ID

from audit.models import Entry as EntryRow
from audit.models.people import STAFF
from audit.proofs.entries import INTERNAL, PARTIES
from audit.refusals import LONGEST_NAME, written
from audit.selectors import integrity, log, records
from audit.selectors.records import get
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, output, related
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.kit.scalars import Json, Long, position
from bunkers.api.people import Person
from bunkers.selectors import log as reading

roots = Roots()


@output
class Entry:
    """One leaf of the log."""

    position: ID = about("Its place, from 0.")
    action: str = about("What was done, such as `deal.amended`.")
    record: ID = about("The id of the record that it is about.")
    at: dt.datetime = about("When it was recorded.")
    actor: Person | None = related("Who did it. Null for the schedule or the operator.", "actor")
    text: str = about("Exactly the text that was hashed. It holds a salted hash of each sealed part.")
    parties: str | None = about(f"Exactly the text of the sealed part `{PARTIES}`.", blank=True)
    internal: str = about(f"Exactly the text of the sealed part `{INTERNAL}`.")


@output
class InclusionProof:
    """That an entry is in the log (RFC 6962)."""

    checkpoint: str = about("The signed note that it leads to.", itemgetter(0))
    hashes: list[str] = about("In base64, from the leaf up.", itemgetter(1))


@output
class Change:
    """One field of a record, before and after."""

    field: str = about("Its name in the log.")
    before: Json | None = about(
        "What it was.", lambda change: msgspec.to_builtins(change.before, enc_hook=str)
    )
    after: Json | None = about(
        "What it became.", lambda change: msgspec.to_builtins(change.after, enc_hook=str)
    )


@output
class Step:
    """One version of a record."""

    entry: ID = about("Its position in the log.")
    action: str = about("What was done.")
    at: dt.datetime = about("When.")
    actor: Person | None = about("By whom. Null for the schedule or the operator.")
    reason: str | None = about("Why.", blank=True)
    changes: list[Change] = about("How it differs from the version before.")


@output
class IntegrityCheck:
    """What a nightly check of the log and the tables found."""

    passed: bool = about("Whether all was in order.")
    checked_at: dt.datetime = about("When it ended.", "recorded_at")
    entries: Long = about("How many entries it covered.")
    root: str = about("Their root, in base64.")
    findings: list[str] = about("What was wrong.")


@roots.listing(Entry, STAFF, cost=DEAR)
def log_entries(
    caller: Caller,
    action: str = "",
    actor: ID | None = None,
    record: ID | None = None,
    since: dt.datetime | None = None,
    until: dt.datetime | None = None,
    text: str = "",
) -> object:
    """Search the log, newest first. Reporters and editors are not shown what concerns people's conduct.

    action: An action such as `deal.amended`, or a subject such as `deal`.
    actor: The id of who did it.
    record: The id of the record.
    since: The first moment.
    until: The last moment.
    text: Text to look for, in the sealed parts too.
    """
    found = log.search(
        action=written(action, "action", required=False, longest=LONGEST_NAME),
        actor=None if actor is None else position(actor, "actor"),
        record=None if record is None else position(record, "record"),
        since=since,
        until=until,
        text=written(text, "text", required=False, longest=LONGEST_NAME),
    )
    return found.filter(reading.open_to(caller.user))


@roots.query(InclusionProof, STAFF)
def inclusion_proof(caller: Caller, entry: ID) -> object:
    """Prove that an entry is in the newest checkpoint.

    entry: The entry's position.
    """
    at, checkpoint = get(EntryRow, entry).position, log.checkpoint()
    return checkpoint.note, log.inclusion_proofs([at], checkpoint.size)[at]


@roots.query(list[Step], STAFF, cost=1000)
def history(caller: Caller, id: ID) -> object:
    """Every version of a record of any kind, oldest first, with who changed what and why.

    id: The record's id, or the position of any of its entries.
    """
    return records.timeline(reading.readable(caller.user, position(id, "id")))


@roots.query(IntegrityCheck | None, STAFF)
def last_integrity_check(caller: Caller) -> object:
    """The last nightly check. Null before the first."""
    return integrity.last_check()

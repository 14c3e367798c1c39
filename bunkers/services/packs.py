"""Making the auditor's pack."""

from datetime import date, datetime
from itertools import chain
from typing import IO

from audit.models import Role
from audit.proofs.checkpoints import open_checkpoint
from audit.proofs.entries import open_entry
from audit.refusals import Refusal
from audit.selectors import log
from audit.selectors.people import Actor
from audit.services import files
from audit.services.log import writing
from bunkers.engine.packs import archive, report
from bunkers.models import Pack
from bunkers.selectors import packs


def make_pack(*, first: date, last: date, file: IO[bytes], actor: Actor, now: datetime) -> Pack:
    """Write a period's pack to a binary file, and record that it was made. No writer waits for it."""
    actor.require(Role.COMPLIANCE, Role.MANAGER, to="make an auditor's pack")
    if not date(1900, 1, 1) <= first <= last < date(2200, 1, 1):
        raise Refusal(f"{first} to {last} is not a period. Give its first day, then its last.", field="last")
    with log.snapshot():
        start, checkpoint = packs.extent(first, last)
        keys, rotations = log.public_keys(), packs.rotations()
    # What lies under a checkpoint never changes, so the rest needs no snapshot.
    size, earlier = checkpoint.size, packs.earlier(start, checkpoint.size)
    manifest = archive.Manifest(
        first_day=first,
        last_day=last,
        made_at=now,
        start=start,
        peaks=log.peaks(start),
        keys=list(map(str, keys)),
        rotations=rotations,
    )
    lines = chain(packs.lines_at(earlier), packs.lines(start, size))
    entries = (open_entry(line.index, line.entry, line.opened) for line in lines)
    with archive.writer(file) as pack:
        pack.add(archive.REPORT, report.html(manifest, open_checkpoint(checkpoint.note, keys), entries))
        pack.add(archive.CHECKPOINT, [checkpoint.note.encode()])
        pack.add_lines(archive.EARLIER, packs.proven(earlier, size))
        pack.add_lines(archive.LOG, packs.lines(start, size))
        digest = pack.sign(manifest, files.signer(str(keys[-1])))
    with writing(actor, now) as journal:
        return journal.add(
            Pack(first_day=first, last_day=last, start=start, size=size, digest=digest), "made"
        )

"""Checking a pack, with no store and no network."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

import msgspec

from audit.proofs import merkle
from audit.proofs.checkpoints import TreeHead, VerifierKey, from_base64, open_checkpoint
from audit.proofs.entries import Opened, open_entry
from audit.refusals import Refusal
from bunkers.engine.packs import archive, report
from bunkers.engine.packs.archive import Line, Manifest, Reader
from bunkers.engine.packs.examination import Examination, Tally
from bunkers.engine.receipts import Proven

CANNOT_SHOW = (
    "that the deals were true, or that every deal reported to the agency was recorded",
    "what was recorded after its last entry, such as a later correction",
    "that it has every alias and methodology version from before its range",
    "that the agency shows everyone this same log (a checkpoint that you kept shows that)",
)
_IN_MEMORY_BYTES = 2**25
_line = msgspec.json.Decoder(Line).decode
_proven = msgspec.json.Decoder(Proven).decode


class Verified(NamedTuple):
    manifest: Manifest
    head: TreeHead
    earlier: int
    tally: Tally


class _Entries(Mapping[int, Opened]):
    """A pack's entries in the order of the log. Their text waits in a file, so a pack can outgrow memory."""

    def __init__(self, spool: IO[bytes], start: int) -> None:
        self._spool, self._start = spool, start
        self._ends = array("q", [0])
        self._read = lru_cache(maxsize=4096)(self._opened)
        self.earlier: dict[int, int] = {}

    def add(self, position: int, line: bytes) -> None:
        if position < self._start:
            self.earlier[position] = len(self)
        self._ends.append(self._ends[-1] + self._spool.write(line))

    def __getitem__(self, position: int) -> Opened:
        return self._read(position)

    def __iter__(self) -> Iterator[int]:
        yield from self.earlier
        yield from range(self._start, self._start + len(self) - len(self.earlier))

    def __len__(self) -> int:
        return len(self._ends) - 1

    def _opened(self, position: int) -> Opened:
        at = self.earlier[position] if position < self._start else len(self.earlier) + position - self._start
        if at >= len(self):
            raise KeyError(position)
        self._spool.seek(self._ends[at])
        line = _line(self._spool.read(self._ends[at + 1] - self._ends[at]))
        entry = open_entry(position, line.entry, line.opened)
        if entry.unopened:
            raise Refusal(f"Entry {position} lacks its sealed part {' and '.join(sorted(entry.unopened))}.")
        return entry


def verify(
    file: IO[bytes],
    keys: Sequence[VerifierKey],
    *,
    kept: str | None = None,
    report_to: IO[bytes] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Verified:
    """Check a pack's files and log, and work every price out again. A refusal lists all that does not follow.

    `kept` is a checkpoint from inside the range. `report_to` gets a report made afresh from the entries.
    """
    with archive.reader(file, keys) as pack, SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        manifest = pack.manifest
        # The manifest is signed by a trusted key, which so vouches for the log's other keys.
        all_keys = [VerifierKey.parse(key) for key in manifest.keys]
        head = open_checkpoint(pack.note(archive.CHECKPOINT), all_keys)
        entries = _Entries(spool, manifest.start)
        _take_earlier(pack, head, entries)
        _take_range(pack, head, entries, None if kept is None else open_checkpoint(kept, all_keys))
        if manifest.start:
            before = entries.get(manifest.start - 1)
            if before is None or before.at > archive.opening(manifest.first_day):
                raise Refusal("The range does not begin before the period, so deals could be left out of it.")
        examination = Examination(manifest, entries)
        for done, entry in enumerate(entries.values(), 1):
            examination.take(entry)
            if done % 1000 == 0:
                progress(done, len(entries))
        if findings := examination.findings():
            raise Refusal(
                "The pack is the log's own, and its prices do not follow from it.", details=findings
            )
        if report_to:
            report_to.writelines(report.html(manifest, head, entries.values()))
        return Verified(manifest, head, len(entries.earlier), examination.tally)


def _take_earlier(pack: Reader, head: TreeHead, entries: _Entries) -> None:
    last = -1
    for line in pack.lines(archive.EARLIER):
        position = _proven(line).checked(head).position
        if not last < position < pack.manifest.start:
            raise Refusal(f"Entry {position} is out of place among the earlier entries.")
        entries.add(position, line)
        last = position


def _take_range(pack: Reader, head: TreeHead, entries: _Entries, kept: TreeHead | None) -> None:
    """Grow the tree from the peaks before the range. Only the whole, unchanged, gives the signed root."""
    start, peaks = pack.manifest.start, [from_base64(each) for each in pack.manifest.peaks]
    if start < 0 or [len(peak) for peak in peaks] != [merkle.HASH_SIZE] * start.bit_count():
        raise Refusal(f"The manifest's peaks are not those of a tree of {start} entries.")
    if kept and not start <= kept.size <= head.size:
        raise Refusal(f"The kept checkpoint has size {kept.size}. Give one from {start} to {head.size}.")
    tree = merkle.Frontier(start, peaks)
    root_when_kept = tree.root
    for text in pack.lines(archive.LOG):
        line = _line(text)
        if line.index != tree.size:
            raise Refusal(f"The range has a gap: entry {tree.size} should come next, not {line.index}.")
        entries.add(line.index, text)
        tree.append(line.entry.encode())
        if kept and kept.size == tree.size:
            root_when_kept = tree.root
    if (tree.size, tree.root) != (head.size, head.root):
        raise Refusal("The range is not the signed log: an entry was changed, added or taken out.")
    if kept and kept.root != root_when_kept:
        raise Refusal("The log does not extend the kept checkpoint. It was rewritten since.")

"""A pack's zip, whose files are named by their digests in a signed manifest."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from hashlib import sha256
from io import SEEK_END, BufferedReader, BufferedWriter
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import msgspec

from audit.proofs.checkpoints import Signer, VerifierKey, open_checkpoint
from audit.refusals import Refusal
from bunkers.engine.receipts import Proven

HEADER = "ullage-pack/1 manifest"
"""A checkpoint begins with an origin, which has no space in it, so neither can pass as the other."""
MANIFEST, CHECKPOINT, LOG, EARLIER, REPORT = (
    "manifest.txt", "checkpoint.txt", "log.jsonl", "earlier.jsonl", "report.html",
)  # fmt: skip
MOST_NOTE_BYTES = 2**20
MOST_LINE_BYTES = 2**26
MOST_UNPACKED_BYTES = 2**36
MOST_EXPANSION = 200
_CHUNK = 2**18


class Line(msgspec.Struct):
    """An entry of the range, with the text of every sealed part."""

    index: int
    entry: str
    opened: dict[str, str]


class Member(msgspec.Struct):
    size: int
    sha256: str


class Rotation(msgspec.Struct):
    """The entry that brought in a key, under a checkpoint that the key before it signed."""

    checkpoint: str
    entry: Proven


class Manifest(msgspec.Struct, kw_only=True):
    """`start` is the position of the range's first entry, and `peaks` are those of the tree before it."""

    first_day: date
    last_day: date
    made_at: datetime
    start: int
    peaks: list[str]
    keys: list[str]
    rotations: list[Rotation]
    files: dict[str, Member] = {}


def opening(first_day: date) -> datetime:
    """A moment before the day began in any zone. No deal of the day can have been recorded by then."""
    return datetime.combine(first_day, time(), UTC) - timedelta(days=1)


class Writer:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.files: dict[str, Member] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest, size = sha256(), 0
        with BufferedWriter(self.archive.open(name, "w", force_zip64=True), _CHUNK) as member:
            for chunk in chunks:
                digest.update(chunk)
                size += member.write(chunk)
        self.files[name] = Member(size, digest.hexdigest())

    def add_lines(self, name: str, lines: Iterable[Line | Proven]) -> None:
        self.add(name, (msgspec.json.encode(line) + b"\n" for line in lines))

    def sign(self, manifest: Manifest, signer: Signer) -> str:
        """Add the manifest of the files so far, and return its SHA-256 digest."""
        stated = msgspec.json.encode(msgspec.structs.replace(manifest, files=self.files)).decode()
        body = f"{HEADER}\n{stated}\n"
        self.add(MANIFEST, [f"{body}\n{signer.signature_line(body)}".encode()])
        return self.files[MANIFEST].sha256


@contextmanager
def writer(file: IO[bytes]) -> Iterator[Writer]:
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        yield Writer(archive)


class Reader:
    """A pack whose manifest is signed by a trusted key, and whose files are exactly those that it names."""

    def __init__(self, archive: ZipFile, keys: Sequence[VerifierKey]) -> None:
        self.archive = archive
        self.manifest = _signed(self.note(MANIFEST), keys)
        held, named = sorted(archive.namelist()), sorted([MANIFEST, *self.manifest.files])
        if held != named:
            raise Refusal(f"The pack should hold {', '.join(named)}, and holds {', '.join(held)[:500]}.")
        for name, stated in self.manifest.files.items():
            if archive.getinfo(name).file_size != stated.size or self._digest(name) != stated.sha256:
                raise Refusal(f"{name} was changed after the pack was made.")

    def note(self, name: str) -> str:
        with self._open(name) as member:
            data = member.read(MOST_NOTE_BYTES + 1)
        if len(data) > MOST_NOTE_BYTES:
            raise Refusal(f"{name} is larger than a pack's can be.")
        return data.decode()

    def lines(self, name: str) -> Iterator[bytes]:
        with BufferedReader(self._open(name), _CHUNK) as member:  # type: ignore[type-var]
            while line := member.readline(MOST_LINE_BYTES):
                if not line.endswith(b"\n"):
                    raise Refusal(f"{name} has a line that is cut short or too long.")
                yield line

    def _open(self, name: str) -> IO[bytes]:
        if name not in self.archive.namelist():
            raise Refusal(f"The pack lacks {name}.")
        return self.archive.open(name)

    def _digest(self, name: str) -> str:
        digest = sha256()
        with self._open(name) as member:
            while chunk := member.read(_CHUNK):
                digest.update(chunk)
        return digest.hexdigest()


@contextmanager
def reader(file: IO[bytes], keys: Sequence[VerifierKey]) -> Iterator[Reader]:
    """Anything malformed that is met inside the block becomes a refusal."""
    most = min(MOST_UNPACKED_BYTES, MOST_NOTE_BYTES + MOST_EXPANSION * file.seek(0, SEEK_END))
    try:
        with ZipFile(file) as archive:
            members = archive.infolist()
            if sum(each.file_size for each in members) > most:
                raise Refusal(
                    f"The zip unpacks to over {most // 2**20:,} MB, which no pack of its size does."
                )
            if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
                raise Refusal("The zip is compressed in a way that packs are not.")
            yield Reader(archive, keys)
    except (
        BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        KeyError,
        TypeError,
        ValueError,
        OverflowError,
        msgspec.DecodeError,
    ) as error:
        raise Refusal(f"This is not a whole pack in the format ullage-pack/1: {error}.") from None


def _signed(note: str, keys: Sequence[VerifierKey]) -> Manifest:
    body, _, signature = note.partition("\n\n")
    header, _, stated = body.partition("\n")
    if header != HEADER:
        raise Refusal(f'{MANIFEST} does not begin with "{HEADER}". If the pack is newer, upgrade Ullage.')
    manifest, trusted = msgspec.json.decode(stated, type=Manifest), list(keys)
    for rotation in manifest.rotations:
        try:
            entry = rotation.entry.checked(open_checkpoint(rotation.checkpoint, trusted))
        except Refusal:
            # It comes before the keys that were given, so it has nothing to add to them.
            continue
        if entry.action == "key.rotated":
            trusted.append(VerifierKey.parse(entry.data["key"]))
    if not signature.endswith("\n") or not any(key.signed(body + "\n", signature[:-1]) for key in trusted):
        raise Refusal("The manifest is not signed by this key. It was altered, or the key is another log's.")
    return manifest

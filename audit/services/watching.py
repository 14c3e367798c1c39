"""Keeping another's checkpoints: what lets a client or an auditor find out that a log was rewritten."""

from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

import msgspec

from audit.proofs import merkle
from audit.proofs.checkpoints import TreeHead, VerifierKey, from_base64, open_checkpoint
from audit.refusals import Refusal
from audit.services import files

Answer = TypeVar("Answer")
_SECONDS = 30
_MOST_BYTES = 2**20


class Alarm(Refusal):
    """The server answered, and its log is not the one that was kept."""


class Unanswered(Refusal):
    """The server gave no answer that could be checked."""


class Sighting(NamedTuple):
    head: TreeHead
    earlier: TreeHead | None
    keys: list[VerifierKey]


class _Error(msgspec.Struct):
    message: str


class _Response(msgspec.Struct, Generic[Answer]):
    data: dict[str, Answer] | None = None
    errors: list[_Error] = []


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *arguments: Any) -> None:
        """A redirect would take the token to another address."""


class Server:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or parts.username:
            raise Refusal("Give the agency's address, such as https://prices.example.com.")
        if not (token.isascii() and token.isprintable()):
            raise Refusal("That is not an API token. Give the one line that the agency sent.")
        self.place = parts.netloc
        self.url = f"{parts.scheme}://{self.place}{parts.path.rstrip('/').removesuffix('/graphql')}/graphql"
        self._headers = {"Content-Type": "application/json", "Authorization": f"Bearer {token}"}

    def ask(self, field: str, kind: type[Answer]) -> Answer:
        request = Request(self.url, msgspec.json.encode({"query": f"{{ answer: {field} }}"}), self._headers)
        try:
            try:
                reply = build_opener(_NoRedirects).open(request, timeout=_SECONDS)
            except HTTPError as error:
                reply = error
            with reply:
                body = reply.read(_MOST_BYTES)
        except (OSError, HTTPException) as error:
            raise Unanswered(f"{self.url} cannot be reached: {getattr(error, 'reason', error)}.") from None
        try:
            response = msgspec.json.decode(body, type=_Response[Any])
            if response.errors:
                raise Unanswered(f"{self.url} refused: {response.errors[0].message[:300]!r}")
            return msgspec.convert((response.data or {}).get("answer"), kind)
        except (msgspec.MsgspecError, UnicodeError, RecursionError):
            raise Unanswered(f"{self.url} does not answer as Ullage does (HTTP {reply.status}).") from None


def watch(*, server: Server, kept: Path, keys: Sequence[VerifierKey] = ()) -> Sighting:
    """Check that the server's log extends the checkpoint in `kept`, and only then keep its newest.

    The trusted keys are kept beside it. With none there and none given, the server's own are trusted once.
    """
    keys_file = kept.with_name(f"{kept.name}.keys")
    trusted = list(dict.fromkeys([*map(VerifierKey.parse, _text(keys_file).split()), *keys]))
    if not trusted:
        trusted = [VerifierKey.parse(key) for key in server.ask("publicKeys", list[str])]
    try:
        earlier = open_checkpoint(_text(kept), trusted) if kept.exists() else None
    except Refusal as refusal:
        raise Alarm(f"{kept} cannot be used. {refusal.message}") from None
    note = server.ask("checkpoint", str)
    try:
        head = _extending(server, note, earlier, trusted)
    except Alarm as alarm:
        evidence = kept.with_name(f"{kept.name}.conflict")
        files.write_private(evidence, note.encode())
        raise Alarm(alarm.message, details=[f"Keep {kept} and {evidence}: they are the evidence."]) from None
    files.write_private(keys_file, "".join(f"{key}\n" for key in trusted).encode())
    files.write_private(kept, note.encode())
    return Sighting(head, earlier, trusted)


def _extending(server: Server, note: str, earlier: TreeHead | None, keys: Sequence[VerifierKey]) -> TreeHead:
    try:
        head = open_checkpoint(note, keys)
    except Refusal:
        raise Alarm(
            "The server's checkpoint is not signed by a key that you trust. "
            "If the agency has told you of a new key, give it with --key."
        ) from None
    if earlier is None:
        return head
    if head.origin != earlier.origin:
        raise Alarm("The server has another log than the one that you kept a checkpoint of.")
    if head.size < earlier.size:
        raise Alarm(f"The log has shrunk from {earlier.size:,} entries to {head.size:,}.")
    field = f"consistencyProof(from: {earlier.size}, to: {head.size})"
    try:
        proof = (
            [from_base64(each) for each in server.ask(field, list[str])] if head.size > earlier.size else []
        )
    except ValueError:
        raise Alarm("The server's proof is not a list of hashes.") from None
    if not merkle.extends(
        root=head.root, size=head.size, old_root=earlier.root, old_size=earlier.size, proof=proof
    ):
        raise Alarm(
            f"The log was rewritten: its first {earlier.size:,} entries are not those that were signed."
        )
    return head


def _text(path: Path) -> str:
    return path.read_text("utf-8-sig", "replace") if path.exists() else ""

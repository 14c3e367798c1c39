"""Ed25519 checkpoints in the C2SP signed-note and tlog-checkpoint formats."""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from audit.refusals import Refusal

_ED25519 = b"\x01"
_DASH = "\N{EM DASH}"


def to_base64(data: bytes) -> str:
    return b64encode(data).decode()


def from_base64(text: str) -> bytes:
    """Raises ValueError unless the text is the one spelling of its bytes."""
    data = b64decode(text, validate=True)
    if to_base64(data) != text:
        raise ValueError("not canonical base64")
    return data


@dataclass(frozen=True)
class VerifierKey:
    """The public half of a log's key. Its name is the log's origin."""

    name: str
    public: bytes

    @classmethod
    def parse(cls, text: str) -> "VerifierKey":
        try:
            name, stated_id, material = text.strip().split("+", 2)
            data = from_base64(material)
            key = cls(name, data[1:])
            if data[:1] == _ED25519 and len(key.public) == 32 and key.id.hex() == stated_id:
                return key
        except ValueError:
            pass
        raise Refusal(
            "That is not a verifier key. Give the line that `ullage public_key` prints.", field="key"
        )

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + _ED25519 + self.public).digest()[:4]

    def signed(self, body: str, signature_line: str) -> bool:
        try:
            dash, name, encoded = signature_line.split(" ")
            signature = from_base64(encoded)
            if (dash, name, signature[:4]) != (_DASH, self.name, self.id):
                return False
            Ed25519PublicKey.from_public_bytes(self.public).verify(signature[4:], body.encode())
        except (ValueError, InvalidSignature):
            return False
        return True

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{to_base64(_ED25519 + self.public)}"


@dataclass(frozen=True)
class Signer:
    name: str
    private: Ed25519PrivateKey

    @property
    def key(self) -> VerifierKey:
        return VerifierKey(self.name, self.private.public_key().public_bytes_raw())

    def signature_line(self, body: str) -> str:
        return f"{_DASH} {self.name} {to_base64(self.key.id + self.private.sign(body.encode()))}\n"


@dataclass(frozen=True)
class TreeHead:
    """What a checkpoint states."""

    origin: str
    size: int
    root: bytes

    def note(self, signers: Iterable[Signer]) -> str:
        body = f"{self.origin}\n{self.size}\n{to_base64(self.root)}\n"
        return body + "\n" + "".join(signer.signature_line(body) for signer in signers)


def open_checkpoint(note: str, keys: Sequence[VerifierKey]) -> TreeHead:
    """The tree head in a note that one of these keys has signed."""
    body, _, signatures = note.partition("\n\n")
    try:
        origin, size, root = body.split("\n")
        head = TreeHead(origin, int(size), from_base64(root))
    except ValueError:
        raise Refusal("The checkpoint is not a signed note of origin, size and root.") from None
    lines = signatures.splitlines()
    if not any(key.name == origin and key.signed(body + "\n", line) for key in keys for line in lines):
        raise Refusal(
            "The checkpoint is not signed by this key. It was altered, or the key is another log's."
        )
    return head

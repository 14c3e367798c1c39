from base64 import b64decode, b64encode
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from audit.proofs.checkpoints import Signer, TreeHead, VerifierKey, open_checkpoint
from audit.refusals import Refusal

ORIGIN = "prices.example/log"
HEAD = TreeHead(ORIGIN, 42, bytes(range(32)))


def signer(seed, name=ORIGIN):
    return Signer(name, Ed25519PrivateKey.from_private_bytes(bytes([seed]) * 32))


OURS = signer(1)
NOTE = HEAD.note([OURS])


def test_a_checkpoint_is_a_signed_note():
    body = f"{ORIGIN}\n42\n{b64encode(HEAD.root).decode()}\n"
    opening = f"{body}\n\N{EM DASH} {ORIGIN} "
    assert NOTE.startswith(opening)
    assert NOTE.endswith("\n")
    signature, public = b64decode(NOTE.removeprefix(opening)), OURS.private.public_key()
    assert signature[:4] == sha256(f"{ORIGIN}\n\x01".encode() + public.public_bytes_raw()).digest()[:4]
    public.verify(signature[4:], body.encode())


def test_one_known_signature_among_others_is_enough():
    assert open_checkpoint(HEAD.note([signer(2, "witness"), OURS]), [signer(3).key, OURS.key]) == HEAD


def test_no_character_of_a_checkpoint_can_be_changed():
    for at, letter in enumerate(NOTE):
        with pytest.raises(Refusal):
            open_checkpoint(NOTE[:at] + ("1" if letter != "1" else "2") + NOTE[at + 1 :], [OURS.key])


@pytest.mark.parametrize(
    ("note", "keys"),
    [
        (NOTE, [signer(2).key]),
        (NOTE, []),
        (HEAD.note([]), [OURS.key]),
        (HEAD.note([signer(2, "witness")]), [signer(2, "witness").key]),
        (NOTE.replace("\n42\n", "\n042\n"), [OURS.key]),
    ],
)
def test_a_checkpoint_needs_its_own_logs_key(note, keys):
    with pytest.raises(Refusal, match="not signed by this key"):
        open_checkpoint(note, keys)


def test_a_verifier_key_is_read_back_even_with_a_plus_in_its_base64():
    keys = [signer(seed).key for seed in range(10)]
    assert any(str(key).count("+") > 2 for key in keys)
    assert [VerifierKey.parse(f"{key}\n") for key in keys] == keys


@pytest.mark.parametrize("text", ["", "a+b+c", "a+00000000+é", f"x{OURS.key}", str(OURS.key)[:-4]])
def test_what_is_no_verifier_key(text):
    with pytest.raises(Refusal, match="not a verifier key"):
        VerifierKey.parse(text)

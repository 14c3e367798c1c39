"""Checking a receipt, with no store and no network."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import msgspec

from audit.proofs import merkle
from audit.proofs.checkpoints import TreeHead, VerifierKey, from_base64, open_checkpoint
from audit.proofs.entries import Opened, open_entry
from audit.refusals import Refusal
from bunkers.engine import signoffs
from bunkers.engine.cases import Case, Result
from bunkers.engine.replay import check_price, replay

CANNOT_SHOW = (
    "that the deals were true",
    "that no other deal was recorded (an auditor's pack shows that)",
    "that no later revision exists (the change feed shows that)",
    "who the hidden parties and sources are: tests that need their names are taken as recorded",
)


class Proven(msgspec.Struct, omit_defaults=True):
    """An entry with its inclusion proof, and the text of the sealed parts that this reader may see."""

    index: int
    entry: str
    proof: list[str]
    opened: dict[str, str] = {}

    def checked(self, head: TreeHead) -> Opened:
        try:
            proof = [from_base64(each) for each in self.proof]
        except ValueError:
            raise Refusal(f"The proof of entry {self.index} is not base64.") from None
        leaf = merkle.leaf_hash(self.entry.encode())
        if not merkle.includes(root=head.root, size=head.size, index=self.index, leaf=leaf, proof=proof):
            raise Refusal(
                f"Entry {self.index} is not in the signed log: its text, index or proof was changed."
            )
        return open_entry(self.index, self.entry, self.opened)


class Receipt(msgspec.Struct):
    """The price comes first. The other entries follow in the order of the log."""

    format: Literal["ullage-receipt/1"]
    checkpoint: str
    entries: list[Proven]


class Verified(NamedTuple):
    head: TreeHead
    price: Opened
    sign_off: Opened
    case: Case
    result: Result | None
    entries: int


def verify(data: bytes, keys: Sequence[VerifierKey]) -> Verified:
    """Check signature and proofs, and recalculate the price. Raises a refusal that names the first fault."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        receipt = msgspec.json.decode(text, type=Receipt)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Refusal(f"This is not a receipt in the format ullage-receipt/1: {error}.") from None
    head = open_checkpoint(receipt.checkpoint, keys)
    opened = [each.checked(head) for each in receipt.entries]
    if not opened or opened[0].subject != "price":
        raise Refusal("The receipt does not begin with a price.")
    price, *others = opened
    entries = {entry.position: entry for entry in others}
    first = entries.get(price.data.get("sign_off", -1))
    if first is None:
        raise Refusal("The receipt lacks the price's sign-off.")
    sign_off = next((each for each in others if price.position in each.data.get("reaffirms", ())), first)
    case, results = replay(sign_off, entries)
    if [entry.position for entry in others] != sorted(
        {first.position, sign_off.position, *signoffs.rests_on(sign_off)}
    ):
        raise Refusal(
            "The receipt's entries are not exactly those that the price rests on, in the order of the log."
        )
    return Verified(head, price, sign_off, case, check_price(price, sign_off, results), len(opened))

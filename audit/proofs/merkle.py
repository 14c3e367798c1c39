"""The Merkle tree of RFC 6962, with proofs made from stored subtree hashes in O(log n)."""

from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256

HASH_SIZE = 32

Node = tuple[int, int]
"""A perfect subtree: its height, and the position of its last leaf."""
Span = tuple[int, int]
"""The leaves from one position up to, but without, another."""


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\x00" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def split(hashes: bytes) -> list[bytes]:
    return [hashes[at : at + HASH_SIZE] for at in range(0, len(hashes), HASH_SIZE)]


def fold(peaks: Sequence[bytes]) -> bytes:
    """The root over neighbouring perfect subtrees, the largest first."""
    if not peaks:
        return sha256().digest()
    root = peaks[-1]
    for peak in reversed(peaks[:-1]):
        root = node_hash(peak, root)
    return root


class Frontier:
    """The right edge of a tree: all that is needed to append to it and to know its root."""

    def __init__(self, size: int = 0, peaks: Iterable[bytes] = ()) -> None:
        self.size = size
        self.peaks = list(peaks)

    def append(self, data: bytes) -> bytes:
        """Add a leaf. Returns the hashes of the subtrees that end with it, joined, from height 0 up."""
        completed = top = leaf_hash(data)
        carry = self.size
        while carry & 1:
            top = node_hash(self.peaks.pop(), top)
            completed += top
            carry >>= 1
        self.peaks.append(top)
        self.size += 1
        return completed

    @property
    def root(self) -> bytes:
        return fold(self.peaks)


def nodes(span: Span) -> list[Node]:
    """The perfect subtrees that make up a span, the largest first."""
    start, end = span
    found = []
    while start < end:
        height = (end - start).bit_length() - 1
        start += 1 << height
        found.append((height, start - 1))
    return found


def span_hash(span: Span, completed: Mapping[int, bytes]) -> bytes:
    """The hash of a span, given what `Frontier.append` returned for the last leaf of each of its nodes."""
    return fold(
        [completed[last][height * HASH_SIZE : (height + 1) * HASH_SIZE] for height, last in nodes(span)]
    )


def _middle(start: int, end: int) -> int:
    return start + (1 << ((end - start - 1).bit_length() - 1))


def inclusion_path(index: int, size: int) -> list[Span]:
    """The spans whose hashes prove that a leaf is in a tree, from the leaf up."""
    start, end, path = 0, size, []
    while end - start > 1:
        middle = _middle(start, end)
        if index < middle:
            path.append((middle, end))
            end = middle
        else:
            path.append((start, middle))
            start = middle
    return path[::-1]


def consistency_path(old_size: int, size: int) -> list[Span]:
    """The spans whose hashes prove that a tree extends an earlier one of at least one leaf."""
    start, end, path = 0, size, []
    while end != old_size:
        middle = _middle(start, end)
        if old_size <= middle:
            path.append((middle, end))
            end = middle
        else:
            path.append((start, middle))
            start = middle
    if start:
        path.append((start, end))
    return path[::-1]


def includes(*, root: bytes, size: int, index: int, leaf: bytes, proof: Sequence[bytes]) -> bool:
    """Whether the proof puts a leaf hash at this index of the tree with this root."""
    if not 0 <= index < size or not _whole(root, leaf, *proof):
        return False
    path = inclusion_path(index, size)
    if len(path) != len(proof):
        return False
    for (start, _), sibling in zip(path, proof, strict=True):
        leaf = node_hash(leaf, sibling) if start > index else node_hash(sibling, leaf)
    return leaf == root


def extends(*, root: bytes, size: int, old_root: bytes, old_size: int, proof: Sequence[bytes]) -> bool:
    """Whether the proof shows that a tree begins with an earlier one."""
    if 0 < old_size == size:
        return not proof and old_root == root
    if not 0 < old_size < size or not _whole(root, old_root, *proof):
        return False
    path = consistency_path(old_size, size)
    if len(path) != len(proof):
        return False
    steps = list(zip(path, proof, strict=True))
    old = new = steps.pop(0)[1] if path and path[0][1] == old_size else old_root
    for (start, _), sibling in steps:
        if start >= old_size:
            new = node_hash(new, sibling)
        else:
            old, new = node_hash(sibling, old), node_hash(sibling, new)
    return old == old_root and new == root


def _whole(*hashes: bytes) -> bool:
    return all(len(each) == HASH_SIZE for each in hashes)

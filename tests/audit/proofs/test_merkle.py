"""The tree against the recursive definitions of RFC 6962, section 2.1."""

from hashlib import sha256

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.proofs import merkle


def split_point(size):
    power = 1
    while power * 2 < size:
        power *= 2
    return power


def slow_root(leaves):
    if len(leaves) < 2:
        return sha256(b"\x00" + leaves[0] if leaves else b"").digest()
    k = split_point(len(leaves))
    return sha256(b"\x01" + slow_root(leaves[:k]) + slow_root(leaves[k:])).digest()


def slow_inclusion(index, leaves):
    if len(leaves) == 1:
        return []
    k = split_point(len(leaves))
    if index < k:
        return [*slow_inclusion(index, leaves[:k]), slow_root(leaves[k:])]
    return [*slow_inclusion(index - k, leaves[k:]), slow_root(leaves[:k])]


def slow_consistency(old, leaves, whole=True):
    if old == len(leaves):
        return [] if whole else [slow_root(leaves)]
    k = split_point(len(leaves))
    if old <= k:
        return [*slow_consistency(old, leaves[:k], whole), slow_root(leaves[k:])]
    return [*slow_consistency(old - k, leaves[k:], False), slow_root(leaves[:k])]


def numbered(size):
    return [str(number).encode() for number in range(size)]


def spoiled(proof):
    """The proof with each hash changed, shortened, dropped or moved, and with one too many."""
    for at, each in enumerate(proof):
        for instead in ([bytes([each[0] ^ 1]) + each[1:]], [each[:-1]], []):
            yield [*proof[:at], *instead, *proof[at + 1 :]]
    if len(proof) > 1:
        yield [*proof[1:], proof[0]]
    yield [*proof, bytes(32)]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.binary(max_size=8), min_size=1, max_size=40), st.integers(1, 8), st.data())
def test_roots_and_proofs_are_those_of_the_slow_tree(some, repeats, data):
    leaves, frontier = some * repeats, merkle.Frontier()
    stored = {position: frontier.append(leaf) for position, leaf in enumerate(leaves)}
    assert frontier.root == slow_root(leaves)
    size = data.draw(st.integers(1, len(leaves)))
    index = data.draw(st.integers(0, size - 1))
    assert merkle.span_hash((0, size), stored) == slow_root(leaves[:size])
    inclusion = [merkle.span_hash(span, stored) for span in merkle.inclusion_path(index, size)]
    assert inclusion == slow_inclusion(index, leaves[:size])
    consistency = [merkle.span_hash(span, stored) for span in merkle.consistency_path(index + 1, size)]
    assert consistency == slow_consistency(index + 1, leaves[:size])


def test_a_frontier_goes_on_from_its_stored_peaks():
    leaves, first = numbered(21), merkle.Frontier()
    assert first.root == slow_root([])
    for leaf in leaves[:11]:
        first.append(leaf)
    second = merkle.Frontier(first.size, merkle.split(b"".join(first.peaks)))
    for leaf in leaves[11:]:
        second.append(leaf)
    assert second.root == slow_root(leaves)


@pytest.mark.parametrize("size", range(1, 19))
def test_only_the_true_inclusion_proof_passes(size):
    leaves = numbered(size)
    for index, leaf in enumerate(leaves):
        proof = slow_inclusion(index, leaves)
        true = {
            "root": slow_root(leaves),
            "size": size,
            "index": index,
            "leaf": slow_root([leaf]),
            "proof": proof,
        }
        assert merkle.includes(**true)
        changes = [
            *({"proof": each} for each in spoiled(proof)),
            *({"index": other} for other in range(-1, size + 1) if other != index),
            *({"size": other} for other in (0, size * 2)),
            {"leaf": bytes(32)},
            {"root": bytes(32)},
        ]
        assert [change for change in changes if merkle.includes(**true | change)] == []


@pytest.mark.parametrize("size", range(1, 19))
def test_only_the_true_consistency_proof_passes(size):
    leaves = numbered(size)
    for old in range(1, size + 1):
        proof = slow_consistency(old, leaves)
        true = {"root": slow_root(leaves), "size": size, "old_root": slow_root(leaves[:old]), "old_size": old}
        assert merkle.extends(**true, proof=proof)
        changes = [
            *({"proof": each} for each in spoiled(proof)),
            *({"old_size": other} for other in (-1, 0, size + 1)),
            {"old_root": slow_root([b"rewritten", *leaves[1:old]])},
            {"root": slow_root([b"rewritten", *leaves[1:]])},
        ]
        assert [change for change in changes if merkle.extends(**true | {"proof": proof} | change)] == []

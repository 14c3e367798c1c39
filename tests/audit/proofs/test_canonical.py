from decimal import Decimal
from hashlib import sha256

import pytest
import rfc8785
from hypothesis import example, given, settings
from hypothesis import strategies as st

from audit.proofs.canonical import canonical, digest

LARGEST = 2**53 - 1
documents = st.recursive(
    st.none() | st.booleans() | st.integers(-LARGEST, LARGEST) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(st.characters(max_codepoint=127)), inner),
    max_leaves=12,
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(documents)
@example({chr(code): chr(code) for code in reversed(range(128))})
@example(["\u2028\u2029\ufeff\U0001f6a2", LARGEST, -LARGEST, {"aa": 1, "a": 2, "B": 3, "": 4}])
def test_the_bytes_are_those_of_rfc_8785(document):
    assert canonical(document) == rfc8785.dumps(document)


@pytest.mark.parametrize(
    "value", [1.0, Decimal(1), LARGEST + 1, -LARGEST - 1, b"", {1}, {1: 1}, {"é": 1}, "\ud800"]
)
def test_what_is_outside_the_subset_is_refused_at_any_depth(value):
    for document in (value, {"a": [(value,)]}):
        with pytest.raises(ValueError, match=r"no place in the log|ASCII|surrogate"):
            canonical(document)


def test_a_digest_is_the_sha256_of_the_canonical_bytes():
    assert digest({"b": (1,), "a": None}) == sha256(b'{"a":null,"b":[1]}').hexdigest()

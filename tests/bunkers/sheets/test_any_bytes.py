"""The readers give rows or problems for any bytes, and never crash."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.bunkers.sheets.desk import DEAL, deals, grid, ods, text, values, xls, xlsx

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)
VALUES = [["series", "date", "period", "value"], ["swaps", "13/03/2025", "Apr-25", "1,601.25"]]
FIELDS = [
    *DEAL,
    "time",
    "received_at",
    "timezone",
    "delivery",
    "period",
    "unit",
    "sulphur",
    "density",
    "currency",
]
PIECES = [
    *"0123456789 ,.-+/:()'\"$€%eETZ\n;²٣",
    "2025",
    "9999",
    "03",
    "Mar",
    "pm",
    "kt",
    "UTC",
    "Q2",
    "00:00",
]
cells = st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=12)
damage = st.lists(
    st.tuples(st.integers(0, 10_000), st.integers(0, 3), st.binary(max_size=3)), min_size=1, max_size=4
)


def answers(reading):
    assert not (reading.rows and reading.problems)
    assert reading.rows or reading.problems or reading.warnings
    assert all(str(each).encode() for each in reading.problems)
    return not any(fault for row in reading.rows for fault in row.faults())


def damaged(data, edits):
    for place, length, new in edits:
        at = place % (len(data) or 1)
        data = data[:at] + new + data[at + length :]
    return data


@SEEDED
@given(st.binary(max_size=300) | st.text(max_size=100).map(str.encode))
def test_any_bytes(data):
    assert answers(deals(data))
    assert answers(values(data, series="swaps"))


@SEEDED
@given(damage)
def test_damaged_text(edits):
    assert answers(deals(damaged(text(grid({}, {})).encode(), edits)))
    assert answers(values(damaged(text(VALUES).encode(), edits)))


@SEEDED
@given(st.dictionaries(st.sampled_from(FIELDS), cells, max_size=3), st.integers(0, 3), cells)
def test_any_cells(change, column, cell):
    assert answers(deals(grid(change, {})))
    row = [cell if at == column else each for at, each in enumerate(VALUES[1])]
    assert answers(values([*VALUES, row]))


@settings(SEEDED, max_examples=20)
@given(st.sampled_from([xlsx(Deals=grid()), xls(grid()), ods(grid())]), damage)
def test_damaged_workbooks(book, edits):
    assert answers(deals(damaged(book, [(place % 2200, len(new), new) for place, _, new in edits])))

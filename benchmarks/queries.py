"""What the benchmark's clients ask."""

from datetime import timedelta

from benchmarks.sizes import LAST_SIGNED

SERIES = "singapore.vlsfo.dob"
FIELDS = ("date", "period", "value", "low", "high", "volume", "revision")
"""With the series, these are a price's eight fields."""
INPUT_FIELDS = ("included", "reasons", "price", "volume", "buyer", "seller")
BUSY = (
    "ara.eurobob.barge", "ara.jet.barge", "ara.vlsfo.dob", "fujairah.hsfo380.dob", "fujairah.mgo.dob",
    "fujairah.vlsfo.dob", "hong-kong.vlsfo.dob", "shanghai.vlsfo.dob", "singapore.hsfo380.dob",
    "singapore.mgo.dob", SERIES, "zhoushan.hsfo380.dob", "zhoushan.mgo.dob", "zhoushan.vlsfo.dob",
)  # fmt: skip
"""From `BUSY_FROM` on, these series are signed each day, with 20 inputs to a price."""
BUSY_FROM = LAST_SIGNED - timedelta(days=12)
LAST_WEEK = LAST_SIGNED - timedelta(days=7)

_PRICE = f"series {{ code }} {' '.join(FIELDS)}"
_BUSY = ", ".join(f'"{code}"' for code in BUSY)


def _page(field: str, arguments: str, selection: str = _PRICE) -> str:
    return f"{{ {field}({arguments}) {{ edges {{ node {{ {selection} }} }} pageInfo {{ endCursor }} }} }}"


QUERIES = {
    "prices": _page("prices", f'from: "{LAST_WEEK}", first: 1000'),
    "inputs": _page(
        "prices",
        f'series: [{_BUSY}], from: "{BUSY_FROM}", first: 100',
        f"{_PRICE} inputs {{ {' '.join(INPUT_FIELDS)} }}",
    ),
    "latest": f'{{ latestPrices(series: "{SERIES}") {{ {_PRICE} }} }}',
    "as_of": _page(
        "prices",
        f'from: "{LAST_WEEK}", to: "{LAST_WEEK}", asOf: "{LAST_SIGNED}T00:00:00Z", first: 100',
    ),
    "receipt": f'{{ price(series: "{SERIES}", date: "{LAST_SIGNED}") {{ receipt }} }}',
}


def feed_page(cursor: str) -> str:
    return _page("priceChanges", f'after: "{cursor}", first: 100')

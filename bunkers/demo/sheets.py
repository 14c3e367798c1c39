"""Invented inputs as the CSV files that a reporter would import."""

import csv
from collections.abc import Iterable, Sequence
from io import StringIO

from bunkers.engine.market import Observation, Submission

_DEALS = (
    "ref", "kind", "traded_at", "received_at", "location", "grade", "basis", "period", "price", "index",
    "volume", "unit", "delivery_start", "delivery_end", "buyer", "seller", "broker", "source",
)  # fmt: skip
_VALUES = ("series", "date", "period", "value", "low", "high")


def of_deals(deals: Iterable[Submission]) -> bytes:
    rows = ([*(getattr(deal, name) for name in _DEALS), deal.quality.get("sulphur")] for deal in deals)
    return _csv((*_DEALS, "sulphur"), rows)


def of_values(values: Iterable[Observation]) -> bytes:
    return _csv(_VALUES, ([getattr(value, name) for name in _VALUES] for value in values))


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(headers)
    writer.writerows(rows)
    return text.getvalue().encode()

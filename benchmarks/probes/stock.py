"""The baselines: the stock libraries as their manuals show them, and the floors under those."""

import csv
import json
import time
from collections import defaultdict
from operator import attrgetter
from pathlib import Path
from typing import Any

import strawberry
import strawberry_django
from django.db import connection, models
from django.db.models import Max, QuerySet
from django.utils import timezone
from msgspec.structs import asdict
from simple_history.utils import bulk_create_with_history
from strawberry_django.optimizer import DjangoOptimizerExtension

from audit.selectors import people
from benchmarks.probes import reading, writing
from benchmarks.probes.timing import typical
from benchmarks.queries import BUSY, BUSY_FROM, FIELDS, INPUT_FIELDS, LAST_WEEK, QUERIES
from bunkers.models import Deal, Price
from bunkers.selectors.prices import ORDER


class PriceInput(models.Model):
    """The table in which a stock project would keep a price's inputs. It lasts as long as the connection."""

    published = models.ForeignKey(Price, models.DO_NOTHING, related_name="stock_inputs", db_constraint=False)
    included = models.BooleanField()
    reasons = models.JSONField()
    price = models.TextField()
    volume = models.TextField(null=True)
    buyer = models.TextField(null=True)
    seller = models.TextField(null=True)

    class Meta:
        app_label = "bunkers"


@strawberry_django.type(PriceInput, fields=list(INPUT_FIELDS))
class InputType:
    pass


@strawberry_django.type(Price, fields=["series", *FIELDS])
class PriceType:
    inputs: list[InputType] = strawberry_django.field(field_name="stock_inputs")


@strawberry.type
class Query:
    @strawberry_django.field
    def prices(self, query: str) -> list[PriceType]:
        return _asked(query)


def types(*, query: str) -> dict[str, Any]:
    """A plain list, with no reader to check and no revisions to choose from: less work than Ullage does."""
    _prepare(query)
    schema = strawberry.Schema(Query, extensions=[DjangoOptimizerExtension])
    inputs = f"inputs {{ {' '.join(INPUT_FIELDS)} }}" if query == "inputs" else ""
    text = f'{{ prices(query: "{query}") {{ series {" ".join(FIELDS)} {inputs} }} }}'

    def respond() -> str:
        result = schema.execute_sync(text)
        assert not result.errors, result.errors
        return json.dumps(result.data)

    return {"seconds": typical(respond)}


def floor(*, query: str) -> dict[str, Any]:
    _prepare(query)

    def respond() -> str:
        found = list(_asked(query).values("id", "series", *FIELDS))
        if query == "inputs":
            inputs = defaultdict(list)
            wanted = PriceInput.objects.filter(published__in=[each["id"] for each in found])
            for row in wanted.values("published", *INPUT_FIELDS):
                inputs[row.pop("published")].append(row)
            for each in found:
                each["inputs"] = inputs[each["id"]]
        return json.dumps(found, default=str)

    return {"seconds": typical(respond)}


def import_deals(*, count: int) -> dict[str, Any]:
    """Ready-made rows go into Ullage's own tables and indexes. Nothing is parsed, checked or logged."""
    now, reporter = timezone.now(), people.named("reporter")
    first = Deal.history.aggregate(last=Max("history_id"))["last"] + 1
    rows = [
        Deal(id=id, entry=id, recorded_at=now, recorded_by=reporter, **asdict(deal) | {"quality": {}})
        for id, deal in enumerate(writing.new_deals(count), first)
    ]
    # A version's id is a log position in Ullage, so the table has no sequence that would number them.
    Deal.history.model._meta.pk.get_pk_value_on_save = attrgetter("entry")
    began = time.perf_counter()
    bulk_create_with_history(rows, Deal, batch_size=1000, default_user=reporter)
    return {"seconds": time.perf_counter() - began}


def export(*, path: str) -> dict[str, Any]:
    began, count = time.perf_counter(), 0
    with Path(path).open("w", newline="") as file, connection.chunked_cursor() as cursor:
        writer = csv.writer(file)
        cursor.execute(
            "SELECT series, CAST(date AS TEXT), period, basis, value, low, high, volume, revision "
            "FROM bunkers_price AS price ORDER BY price.date, series, period"
        )
        while batch := cursor.fetchmany(5000):
            writer.writerows(batch)
            count += len(batch)
    return {"seconds": time.perf_counter() - began, "prices": count}


def _asked(query: str) -> QuerySet[Price]:
    found = Price.objects.order_by(*ORDER)
    if query == "inputs":
        return found.filter(series__in=BUSY, date__gte=BUSY_FROM)[:100]
    return found.filter(date__gte=LAST_WEEK)[:1000]


def _prepare(query: str) -> None:
    """Copy the inputs that Ullage gives into the stock table."""
    if query != "inputs":
        return
    with connection.schema_editor() as editor:
        editor.sql_create_table = "CREATE TEMPORARY TABLE %(table)s (%(definition)s)"
        editor.create_model(PriceInput)
    edges = reading.answer(QUERIES["inputs"])["edges"]
    PriceInput.objects.bulk_create(
        PriceInput(published=price, **row)
        for price, edge in zip(_asked(query), edges, strict=True)
        for row in edge["node"]["inputs"]
    )

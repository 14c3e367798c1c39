"""Why a price is what it is, in the form that a client may see. Each function reads a whole page at once."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import msgspec
from django.db.models import F

from audit.models import Entry
from audit.proofs.entries import PARTIES, open_entry
from audit.refusals import Cause, Refusal
from audit.selectors import log
from audit.selectors.records import batches
from bunkers.engine import signoffs
from bunkers.engine.receipts import Proven, Receipt
from bunkers.models import Deal, Decision, Judgement, Price, SignOff, Value
from bunkers.selectors import catalogue
from bunkers.selectors.prices import Published


@dataclass(slots=True)
class Provenance:
    """The sign-off that stands behind a price, with the working of the price's period.

    The editor appears by id alone. After a correction that moved nothing, it is the one that reaffirmed the
    price.
    """

    sign_off: int
    editor: int
    signed_at: dt.datetime
    digest: str
    unbound: bool
    signed_early: str
    engine: int
    methodology: int
    correction: int | None
    ground: str | None
    correction_rationale: str | None
    judgement_entries: list[int]
    reaffirmed: bool
    working: dict[str, Any]

    @property
    def statistics(self) -> dict[str, Any]:
        return self.working.get("statistics", {})

    @property
    def explanation(self) -> list[str]:
        return self.working.get("explanation", [])


class Input(NamedTuple):
    """A deal, bid or offer as it was when the price was signed. A hidden name is None."""

    id: int
    entry: int
    kind: str
    traded_at: dt.datetime
    received_at: dt.datetime
    location: str
    grade: str
    basis: str
    price: str
    index: str  # type: ignore[assignment]
    volume: str | None
    unit: str
    delivery_start: dt.date | None
    delivery_end: dt.date | None
    buyer: str | None
    seller: str | None
    included: bool
    reasons: list[str]
    decision: "PublicDecision | None"


class PublicDecision(NamedTuple):
    id: int
    kind: str
    reason: str
    rationale: str
    decided_at: dt.datetime


class InputValue(NamedTuple):
    """An external value or another price that was used. Only a price has a revision."""

    name: str
    entry: int
    series: str
    date: dt.date
    period: str
    value: str | None
    low: str | None
    high: str | None
    unit: str
    revision: int | None


class PublicJudgement(NamedTuple):
    id: int
    basis: str
    rationale: str
    author: int
    given_at: dt.datetime


_SIGN_OFF = (
    "id", "recorded_by", "recorded_at", "digest", "unbound", "signed_early", "engine", "methodology",
    "correction", "correction__ground", "correction__rationale", "judgements",
)  # fmt: skip


def standing_sign_offs(prices: Collection[Published], *, before: int | None = None) -> dict[int, int]:
    """For each signed price's id, the id of its sign-off or of the last that reaffirmed it."""
    found = {price.id: price.sign_off_id for price in prices if price.sign_off_id}
    later = SignOff.objects.filter(
        date__in={price.date for price in prices},
        series__in={price.series for price in prices},
        correction__isnull=False,
    )
    for sign_off, reaffirmed in sorted(later.values_list("id", "reaffirms")):
        if before is None or sign_off < before:
            found |= dict.fromkeys(found.keys() & reaffirmed, sign_off)
    return found


def provenance(prices: Collection[Published], *, before: int | None = None) -> dict[int, Provenance]:
    """By price id. Imported history has none."""
    standing = standing_sign_offs(prices, before=before)
    rows = SignOff.objects.filter(id__in=set(standing.values())).values_list(*_SIGN_OFF, "workings")
    signed = {row[0]: (row[:-1], {working["period"]: working for working in row[-1]}) for row in rows}
    found = {}
    for price in prices:
        if price.id in standing:
            columns, workings = signed[standing[price.id]]
            working = {} if price.basis == Price.WITHDRAWN else workings[price.period]
            found[price.id] = Provenance(*columns, standing[price.id] != price.sign_off_id, working)  # type: ignore[call-arg]
    return found


def inputs(behind: dict[int, Provenance]) -> dict[int, list[Input]]:
    """Each price's deals, bids and offers, used or not, by price id."""
    uses = {price: each.working.get("inputs", ()) for price, each in behind.items()}
    entries = list({use[0] for listed in uses.values() for use in listed})
    versions: dict[int, tuple[Any, ...]] = {}
    for batch in batches(entries, 30_000):
        rows = Deal.history.filter(history_id__in=batch).values_list(*Input._fields[:-3], "confidential")
        versions |= {row[1]: row for row in rows}
    named = _named({row[1]: (row[0], row[5:8], row[-1]) for row in versions.values()})
    decided = {use[3] for listed in uses.values() for use in listed} - {None}
    rulings = Decision.history.filter(history_id__in=decided).values_list(
        "history_id", *PublicDecision._fields
    )
    decisions = {entry: PublicDecision(*columns) for entry, *columns in rulings}
    public = {
        entry: (*row[:-3], row[-3] or None, row[-2] or None) if entry in named else (*row[:-3], None, None)
        for entry, row in versions.items()
    }
    return {
        price: [
            Input._make((*public[entry], included, reasons, decisions.get(decision)))
            for entry, included, reasons, decision in listed
        ]
        for price, listed in uses.items()
    }


def input_values(behind: dict[int, Provenance]) -> dict[int, list[InputValue]]:
    """The values and prices that each price took, by price id."""
    sources = {price: each.working.get("sources", ()) for price, each in behind.items()}
    columns = InputValue._fields[2:-1]
    found: dict[int, tuple[Any, ...]] = {}
    for batch in batches(list({entry for listed in sources.values() for _, entry in listed}), 30_000):
        found |= {
            row[0]: (*row, None) for row in Value.history.filter(pk__in=batch).values_list("pk", *columns)
        }
        found |= {
            row[0]: row for row in Price.objects.filter(id__in=batch).values_list("id", *columns, "revision")
        }
    return {
        price: [InputValue(name, *found[entry]) for name, entry in listed]
        for price, listed in sources.items()
    }


def judgements(behind: dict[int, Provenance]) -> dict[int, PublicJudgement]:
    """The judgement behind each price that has one, by price id."""
    entries = {entry for each in behind.values() for entry in each.judgement_entries}
    rows = Judgement.history.filter(history_id__in=entries).values_list(
        "history_id", "period", "id", "basis", "rationale", "history_user", "history_date"
    )
    given = {(entry, period): PublicJudgement(*columns) for entry, period, *columns in rows}
    return {
        price: given[key]
        for price, each in behind.items()
        for entry in each.judgement_entries
        if (key := (entry, each.working.get("period"))) in given
    }


def receipt(price: Published, *, before: int | None = None) -> str:
    """The text of a price's receipt.

    It opens counterparties where a client may see them, and nothing else.
    """
    if price.sign_off_id is None:
        raise Refusal(
            "This price is imported history. It was not signed here, so it has no receipt.", Cause.NOT_FOUND
        )
    standing = standing_sign_offs([price], before=before)[price.id]
    rests_on = signoffs.rests_on(log.read([standing])[standing])
    positions = [price.id, *sorted({price.sign_off_id, standing, *rests_on})]
    checkpoint = log.checkpoint(before)
    proofs = log.inclusion_proofs(positions, checkpoint.size)
    texts: dict[int, tuple[str, str]] = {}
    for batch in batches(positions):
        rows = Entry.objects.filter(position__in=batch).values_list("position", "text", "parties")
        texts |= {position: (text, parties) for position, text, parties in rows}
    deals = [open_entry(position, text) for position, (text, parties) in texts.items() if parties]
    markets = {
        each.position: tuple(each.data[key] for key in ("location", "grade", "basis")) for each in deals
    }
    named = _named(
        {each.position: (each.record, markets[each.position], "confidential" in each.data) for each in deals}
    )
    entries = [
        Proven(
            position,
            texts[position][0],
            proofs[position],
            {PARTIES: texts[position][1]} if position in named else {},
        )
        for position in positions
    ]
    return msgspec.json.encode(Receipt("ullage-receipt/1", checkpoint.note, entries)).decode()


def _named(versions: dict[int, tuple[int, Any, bool]]) -> set[int]:
    """Of deal versions, given as entry: (id, market, confidential), those whose parties a client may see.

    A deal that was marked confidential later, or moved to a market that hides names, is hidden in every
    version.
    """
    book = catalogue.current()
    naming = {
        market
        for market in {market for _, market, _ in versions.values()}
        if book.names_counterparties(market)
    }
    candidates = {
        entry: id for entry, (id, market, hidden) in versions.items() if market in naming and not hidden
    }
    hidden_now: set[int] = set()
    for batch in batches(list(set(candidates.values())), 30_000):
        amended = Deal.objects.filter(id__in=batch).exclude(entry=F("id"))
        hidden_now.update(
            deal.id for deal in amended if deal.confidential or not book.names_counterparties(deal.market)
        )
    return {entry for entry, id in candidates.items() if id not in hidden_now}

"""Entering, amending and cancelling deals, bids, offers and posted prices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import asdict, replace

from audit.models.people import REPORTING, Role
from audit.refusals import Cause, Refusal, suggestion, written
from audit.selectors import records
from audit.selectors.people import Actor
from audit.services.log import Journal, writing
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import amendments, numbers
from bunkers.engine.companies import Register
from bunkers.engine.market import MarketKey, Submission
from bunkers.models import Deal, Decision, Upload
from bunkers.selectors import catalogue, companies, market
from bunkers.services.companies import on_record
from bunkers.services.drafts import ask_for_redraft

SUBMITTERS = (*REPORTING, Role.CONTRIBUTOR)
CLOCK_TOLERANCE = timedelta(minutes=5)
_NAMES = ("buyer", "seller", "broker", "source")


class Entered(NamedTuple):
    """The ids of the new records, and how many rows were on record already."""

    added: list[int]
    repeated: int


def enter_deal(*, submission: Submission, actor: Actor, now: datetime) -> Deal:
    """Record one deal. The same one again changes nothing."""
    user = actor.require(*SUBMITTERS, to="enter market data")
    entered = enter_deals(submissions=[submission], actor=actor, now=now)
    if entered.added:
        return Deal.objects.get(id=entered.added[0])
    return market.deal_with_ref(submission.ref.strip(), submission.source or user.organisation)


def enter_deals(
    *, submissions: Sequence[Submission], upload: Upload | None = None, actor: Actor, now: datetime
) -> Entered:
    """Record all of them, or refuse with every fault."""
    user = actor.require(*SUBMITTERS, to="enter market data")
    with writing(actor, now) as journal:
        book, register = catalogue.current(), companies.register()
        checker = _Checker(book, now)
        faults: list[tuple[int | None, Refusal]] = []
        given = []
        for each in submissions:
            try:
                own = (
                    _as_contributed(each, user.organisation, register)
                    if user.role == Role.CONTRIBUTOR
                    else each
                )
                given.append(checker.checked(own))
            except Refusal as fault:
                faults.append((each.row, fault))
        new = list(_not_on_record(given, register, faults))
        refuse_rows(faults)
        names = on_record(journal, (getattr(each, name) for each in new for name in _NAMES))
        upload_id = upload.id if upload else None
        added = journal.add_many(
            Deal, "entered", ({**_columns(each, names, now), "upload_id": upload_id} for each in new)
        )
        if new:
            _redraft({each.market for each in new}, min(each.traded_at for each in new), now)
    return Entered(added, len(given) - len(new))


def amend_deal(*, deal: Deal, changes: Mapping[str, str], reason: str, actor: Actor, now: datetime) -> Deal:
    """Change fields, given as text by name. A price that is published stays as it is."""
    with writing(actor, now) as journal:
        deal = _in_hands(deal, actor, to="amend market data")
        if actor.role == Role.CONTRIBUTOR and {"received_at", "confirmed"} & changes.keys():
            raise Refusal(
                "The agency records when a report arrived, and whether it is confirmed.", Cause.FORBIDDEN
            )
        before = deal.market, deal.traded_at
        columns = changed_columns(journal, deal, changes)
        changed = {name for name, value in columns.items() if getattr(deal, name) != value}
        if not changed:
            raise Refusal("That changes nothing.", field="changes")
        if actor.role == Role.CONTRIBUTOR and changed - {"notes", "confidential"}:
            columns |= _as_new_report(deal, now)
        journal.change(deal, "amended", written(reason, "reason"), **columns)
        _redraft({before[0], deal.market}, min(before[1], deal.traded_at), now)
    return deal


def cancel_deal(*, deal: Deal, reason: str, actor: Actor, now: datetime) -> Deal:
    """Record that its source has withdrawn it."""
    with writing(actor, now) as journal:
        deal = _in_hands(deal, actor, to="cancel market data")
        _redraft({deal.market}, deal.traded_at, now)
        return journal.change(deal, "cancelled", written(reason, "reason"), cancelled=True)


def changed_columns(journal: Journal, version: Any, changes: Mapping[str, str]) -> dict[str, Any]:
    """The columns of a deal, or of a version in its history, with these changes checked and made."""
    book, before = catalogue.current(), _submission(version)
    after = amendments.amended(before, changes, properties=book.properties, zone=book.zone(before.market))
    after = _Checker(book, journal.now).checked(after)
    return _columns(after, on_record(journal, (getattr(after, name) for name in _NAMES)), journal.now)


def refuse_rows(faults: Sequence[tuple[int | None, Refusal]]) -> None:
    """Raise the fault of a single entry as it is, and those of a sheet's rows together."""
    if len(faults) == 1 and faults[0][0] is None:
        raise faults[0][1]
    if faults:
        ordered = sorted(faults, key=lambda fault: fault[0] or 0)
        details = (f"Row {row}, {fault.field}: {fault.message}" for row, fault in ordered)
        raise Refusal("Nothing was imported. Mend these rows, and send the sheet again.", details=details)


class _Checker:
    def __init__(self, book: Catalogue, now: datetime) -> None:
        self.book = book
        self.latest = now + CLOCK_TOLERANCE
        self.units: dict[MarketKey, Sequence[str]] = {}

    def checked(self, deal: Submission) -> Submission:
        """The deal with its market in codes. Raises its first fault."""
        book = self.book
        if (key := deal.market) not in book.markets:
            key = book.market(*key)
            deal = replace(deal, location=key[0], grade=key[1], basis=key[2])
        if deal.ref != deal.ref.strip():
            deal = replace(deal, ref=deal.ref.strip())
        for fault in deal.faults():
            raise fault
        if key not in self.units:
            self.units[key] = book.volume_units(key)
        if deal.volume is None:
            deal = replace(deal, unit=self.units[key][0])
        elif deal.unit not in self.units[key]:
            raise Refusal(f"This market takes volumes in {' or '.join(self.units[key])}.", field="unit")
        if not deal.source.strip():
            raise Refusal("Name the source that reported it.", field="source")
        if deal.index and deal.index not in book.versions:
            raise Refusal(
                f'There is no series "{deal.index[:100]}".{suggestion(deal.index, book.versions)}',
                field="index",
            )
        if unknown := sorted(deal.quality.keys() - book.properties):
            raise Refusal(
                f'"{unknown[0][:40]}" is no quality property.{suggestion(unknown[0], book.properties)}',
                field="quality",
            )
        if deal.received_at and deal.received_at > self.latest:
            raise Refusal("That time is in the future. Check it and its zone.", field="received_at")
        if deal.traded_at > self.latest and deal.kind != "posted":
            raise Refusal("That time is in the future. Check it and its zone.", field="traded_at")
        return deal


def _as_contributed(deal: Submission, company: str, register: Register) -> Submission:
    if deal.source and register.identity(deal.source) != register.identity(company):
        raise Refusal(f"You can submit only as {company}.", Cause.FORBIDDEN, field="source")
    return replace(deal, source=company, received_at=None, confirmed=False)


def _as_new_report(deal: Deal, now: datetime) -> dict[str, Any]:
    """A contributor's new terms inherit nothing that the old ones earned: time, confirmation or admission."""
    if Decision.objects.filter(deal=deal, kind="admit").exclude(state=Decision.State.REJECTED).exists():
        raise Refusal(
            "The agency has taken this deal up on its present terms. Ask a reporter to amend it.",
            Cause.CONFLICT,
        )
    return {"received_at": now, "confirmed": False}


def _not_on_record(
    given: Sequence[Submission], register: Register, faults: list[tuple[int | None, Refusal]]
) -> Iterator[Submission]:
    """Those whose ref is new for their source. A repeat of any version is dropped, and a clash is a fault."""
    earlier: dict[tuple[str, str], list[Submission]] = defaultdict(list)
    for refs in records.batches(list({each.ref for each in given})):
        if ids := list(Deal.objects.filter(ref__in=refs).values_list("id", flat=True)):
            for batch in records.batches(ids):
                for version in Deal.history.filter(id__in=batch).values_list(
                    *Submission.__struct_fields__, named=True
                ):
                    earlier[version.ref, register.identity(version.source)].append(
                        replace(_submission(version), row=None)
                    )

    def essence(deal: Submission, received_at: datetime | None) -> Submission:
        names = {name: register.identity(getattr(deal, name)) for name in _NAMES}
        return replace(
            deal, received_at=received_at and deal.received_at, row=None, notes=deal.notes.strip(), **names
        )

    for deal in given:
        versions = earlier[deal.ref, register.identity(deal.source)]
        if not versions:
            versions.append(deal)
            yield deal
        elif all(essence(each, deal.received_at) != essence(deal, deal.received_at) for each in versions):
            where = f"in row {versions[0].row}" if versions[0].row else "on record"
            message = (
                f'This source has another deal "{deal.ref}" {where}. Amend that one, '
                "or give this its own ref."
            )
            faults.append((deal.row, Refusal(message, Cause.CONFLICT, field="ref")))


def _submission(row: Any) -> Submission:
    fields = {name: getattr(row, name) for name in Submission.__struct_fields__}
    fields["price"], fields["volume"] = Decimal(row.price), row.volume and Decimal(row.volume)
    fields["quality"] = {name: Decimal(figure) for name, figure in row.quality.items()}
    return Submission(**fields)


def _columns(deal: Submission, names: Mapping[str, str], now: datetime) -> dict[str, Any]:
    columns = asdict(deal)
    for name in _NAMES:
        columns[name] = names.get(columns[name], "")
    columns["price"], columns["volume"] = numbers.text(deal.price), numbers.text(deal.volume)
    columns["quality"] = {name: numbers.text(figure) for name, figure in deal.quality.items()}
    columns["received_at"] = deal.received_at or (now if deal.kind == "posted" else max(now, deal.traded_at))
    return columns


def _in_hands(deal: Deal, actor: Actor, *, to: str) -> Deal:
    """The deal as it stands, if this actor may change it."""
    deal = records.get(market.deals(actor.require(*SUBMITTERS, to=to)), deal.id)
    if deal.cancelled:
        raise Refusal("This deal is cancelled. Enter a new one.", Cause.CONFLICT)
    return deal


def _redraft(markets: set[MarketKey], earliest: datetime, now: datetime) -> None:
    readers = catalogue.current().markets
    series = {version.series for key in markets for version in readers.get(key, ())}
    ask_for_redraft(series, earliest.date() - timedelta(days=1), now=now, begin_today=True)

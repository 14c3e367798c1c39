"""Importing sheets: deals, external values, and an agency's price history from before Ullage."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from hashlib import sha256
from typing import Any

import msgspec
from django.db import transaction

from audit.models.people import REPORTING, Role
from audit.refusals import LONGEST_NAME, Cause, Refusal, written
from audit.selectors.people import Actor
from audit.services import files
from audit.services.log import writing
from bunkers.engine.market import Observation
from bunkers.models import Assessment, Price, SheetHabits, Upload
from bunkers.selectors import catalogue, companies
from bunkers.services import market, values
from bunkers.services.companies import on_record
from bunkers.services.drafts import ask_for_redraft
from bunkers.sheets.deals import read_deals
from bunkers.sheets.options import Options
from bunkers.sheets.reading import Reading
from bunkers.sheets.values import read_values


@dataclass
class Imported:
    """How a sheet was read and what came of it.

    A dry run has no upload, and lists its problems without raising.
    """

    reading: Reading[Any]
    added: int = 0
    repeated: int = 0
    upload: Upload | None = None
    problems: list[str] = field(default_factory=list)


def import_deals(
    *, data: bytes, name: str, options: Options, dry_run: bool = False, actor: Actor, now: datetime
) -> Imported:
    """All rows or none. The habits saved for `options.source` fill in the options that are not given."""
    user = actor.require(*market.SUBMITTERS, to="import deals")
    if user.role == Role.CONTRIBUTOR:
        options = msgspec.structs.replace(options, source=user.organisation)
    options = _with_habits(options)
    reading = read_deals(data, catalogue=catalogue.current(), options=options)

    def enter(upload: Upload) -> market.Entered:
        return market.enter_deals(submissions=reading.rows, upload=upload, actor=actor, now=now)

    return _import(Upload(kind=Upload.Kind.DEALS), data, name, options, reading, enter, dry_run, actor, now)


def import_values(
    *, data: bytes, name: str, options: Options, dry_run: bool = False, actor: Actor, now: datetime
) -> Imported:
    actor.require(*REPORTING, to="import values")
    options = _with_habits(options)
    reading = read_values(data, catalogue=catalogue.current(), options=options)

    def enter(upload: Upload) -> market.Entered:
        return values.enter_values(observations=reading.rows, upload=upload, actor=actor, now=now)

    return _import(Upload(kind=Upload.Kind.VALUES), data, name, options, reading, enter, dry_run, actor, now)


def import_history(
    *, data: bytes, name: str, options: Options, dry_run: bool = False, actor: Actor, now: datetime
) -> Imported:
    """Propose prices from before Ullage for the agency's own series. They show once an editor approves."""
    actor.require(*REPORTING, to="import history")
    reading = read_values(data, catalogue=catalogue.current(), options=options)

    def count(upload: Upload) -> market.Entered:
        new = sum(1 for _ in _historical_prices(reading.rows, upload, now))
        return market.Entered(list(range(new)), len(reading.rows) - new)

    upload = Upload(kind=Upload.Kind.HISTORY, state=Upload.State.PROPOSED)
    return _import(upload, data, name, options, reading, count, dry_run, actor, now)


def decide_history(*, upload: Upload, approve: bool, actor: Actor, now: datetime) -> Upload:
    """Approve an import of history, which publishes it labelled as imported, or reject it."""
    editor = actor.require(Role.EDITOR, to="decide on imported history")
    with writing(actor, now) as journal:
        upload.refresh_from_db()
        if upload.state != Upload.State.PROPOSED:
            raise Refusal(f"Upload {upload.id} is {upload.state} already.", Cause.CONFLICT)
        if not approve:
            return journal.change(upload, "rejected", state=Upload.State.REJECTED, decided_by=editor)
        if upload.recorded_by_id == editor.id:
            raise Refusal("Another editor must approve your own import.", Cause.OWN_WORK)
        options = msgspec.json.decode(upload.options, type=Options)
        rows = read_values(
            files.kept(upload.digest), catalogue=catalogue.current(), options=options
        ).accepted(upload.name)
        journal.change(upload, "approved", state=Upload.State.IMPORTED, decided_by=editor)
        journal.add_many(Price, "imported", _historical_prices(rows, upload, now))
        ask_for_redraft({each.series for each in rows}, min(each.date for each in rows), now=now)
    return upload


def save_habits(*, options: Options, actor: Actor, now: datetime) -> SheetHabits:
    """Keep these options for the later sheets of `options.source`."""
    actor.require(*REPORTING, to="save a source's habits")
    source = written(options.source, "source", longest=LONGEST_NAME)
    kept = _stored(msgspec.structs.replace(_with_habits(options), source=""))
    with writing(actor, now) as journal:
        on_record(journal, [source])
        names = companies.names_of(source)
        if row := SheetHabits.objects.filter(source__in=names).first():
            return journal.change(row, "saved", options=kept)
        return journal.add(SheetHabits(source=names[0], options=kept), "saved")


def _import(
    upload: Upload,
    data: bytes,
    name: str,
    options: Options,
    reading: Reading[Any],
    enter: Callable[[Upload], market.Entered],
    dry_run: bool,
    actor: Actor,
    now: datetime,
) -> Imported:
    imported = Imported(reading)
    upload.name = "".join(filter(str.isprintable, name))[-LONGEST_NAME:]
    upload.digest, upload.options, upload.rows = sha256(data).hexdigest(), _stored(options), len(reading.rows)
    try:
        reading.accepted(upload.name)
        with writing(actor, now) as journal, transaction.atomic():
            added, imported.repeated = enter(journal.add(upload, "received"))
            imported.added = len(added)
            if dry_run or not added:
                transaction.set_rollback(True)
            else:
                files.keep(data)
                imported.upload = upload
    except Refusal as refusal:
        if not dry_run:
            raise
        imported.problems = list(refusal.details) or [refusal.message]
    return imported


def _stored(options: Options) -> str:
    return msgspec.json.encode(options).decode()


def _with_habits(options: Options) -> Options:
    saved = (
        SheetHabits.objects.filter(source__in=companies.names_of(options.source)).first()
        if options.source
        else None
    )
    if saved is None:
        return options
    habits = msgspec.json.decode(saved.options, type=Options)
    given = msgspec.to_builtins(options) | {"columns": habits.columns | options.columns}
    return msgspec.convert(msgspec.to_builtins(habits) | given, Options)


def _historical_prices(
    rows: Sequence[Observation], upload: Upload, now: datetime
) -> Iterator[dict[str, Any]]:
    """The rows that are not published yet, as prices. Ends with a refusal if any clashes with the record."""
    if not rows:
        raise Refusal(f"{upload.name} has no prices in it.")
    book, series = catalogue.current(), {each.series for each in rows}
    within = {
        "series__in": series,
        "date__range": (min(each.date for each in rows), max(each.date for each in rows)),
    }
    assessed = set(Assessment.objects.filter(**within).values_list("series", "date"))
    known = {
        row[:3]: row[3]
        for row in Price.objects.filter(**within).values_list("series", "date", "period", "value")
    }
    faults: list[tuple[int | None, Refusal]] = []
    for each in rows:
        key, rules = (each.series, each.date, each.period), book.describing(each.series, each.date).rules
        figures = values.figures(each)
        if book.is_external(each.series, each.date):
            faults.append(
                (each.row, Refusal(f"{each.series} is external. Import it as values.", field="series"))
            )
        elif key[:2] in assessed or each.date >= now.date():
            faults.append(
                (
                    each.row,
                    Refusal(
                        f"{each.series} of {each.date} is not history: it is assessed here.", field="date"
                    ),
                )
            )
        elif key not in known:
            known[key] = figures["value"]
            place = {"series": each.series, "date": each.date, "period": each.period}
            yield {**place, **figures, "unit": rules.unit, "basis": Price.IMPORTED, "upload_id": upload.id}
        elif known[key] != figures["value"]:
            faults.append(
                (each.row, Refusal(f"{each.series} has {known[key]} for {each.date} already.", field="value"))
            )
    market.refuse_rows(faults)

"""Drafting: running the engine on the store, and keeping what it found."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from audit.models.people import REPORTING
from audit.selectors.people import SCHEDULE, Actor
from audit.services import jobs
from audit.services.log import Journal, writing
from bunkers.engine import assessments, numbers
from bunkers.engine.cases import Result, Use
from bunkers.engine.drafts import Draft
from bunkers.engine.methods.deals import COUNTED_IN_VOLUME
from bunkers.models import Assessment, Exclusion, Flag
from bunkers.selectors import catalogue
from bunkers.selectors.inputs import Store


def assess_day(
    *, day: date, series: Collection[str] | None = None, actor: Actor, now: datetime
) -> list[Draft]:
    """Draft these series, or all, and the unsigned inputs that they wait for on the day."""
    actor.require_unless_system(*REPORTING, to="draft assessments")
    if not catalogue.current().due(day, series):
        return []
    with writing(actor, now) as journal:
        store = Store()
        waiting = store.unsettled(day, series)
        store.read_ahead(day, waiting)
        drafts = {}
        while waiting:
            if (code := waiting.pop()) not in drafts:
                drafts[code] = store.runner.draft(code, day)
                waiting += (other for other, then in drafts[code].waits_for if then == day)
        ordered = sorted(drafts.values(), key=lambda draft: store.catalogue.rank[draft.series])
        keep(journal, day, ordered)
    return ordered


def ask_for_redraft(series: Iterable[str], first: date, *, now: datetime, begin_today: bool = False) -> None:
    """Have a worker redraft these series from a day on, with all that derives from them."""
    jobs.ask("redraft", series=sorted(series), first=first.isoformat(), begin_today=begin_today, now=now)


def redraft(*, series: Collection[str], first: date | str, begin_today: bool = False, now: datetime) -> None:
    """Bring the open drafts up to date. With `begin_today`, today's are made if they do not exist."""
    first = date.fromisoformat(first) if isinstance(first, str) else first
    book = catalogue.current()
    opened = Assessment.objects.filter(
        state=Assessment.State.DRAFT, series__in=book.downstream(series), date__gte=first
    )
    days = defaultdict(set)
    for code, day in opened.values_list("series", "date"):
        days[day].add(code)
    for code in series if begin_today else ():
        days[now.astimezone(book.describing(code, now.date()).rules.zone).date()].add(code)
    for day in sorted(days):
        assess_day(day=day, series=days[day], actor=SCHEDULE, now=now)


def keep(journal: Journal, day: date, drafts: Sequence[Draft]) -> None:
    """Store a day's drafts where they differ from the record, with their new flags and exclusions."""
    codes = [draft.series for draft in drafts]
    stored = {row.series: row for row in Assessment.objects.filter(date=day, series__in=codes)}
    new = []
    for draft in drafts:
        wanted = columns(draft)
        if (row := stored.get(draft.series)) is None:
            new.append(wanted)
        elif any(getattr(row, name) != value for name, value in wanted.items()):
            journal.change(row, "redrafted", **wanted)
    journal.add_many(Assessment, "drafted", new)
    keep_findings(journal, day, drafts)


def columns(draft: Draft) -> dict[str, Any]:
    return {
        "series": draft.series,
        "date": draft.case.date,
        "status": draft.status.value,
        "digest": draft.digest,
        "problems": draft.problems,
        "waits_for": [[code, day.isoformat()] for code, day in draft.waits_for],
        "figures": [
            {"period": result.period, "basis": result.basis, **result.figures} for result in draft.results
        ],
        "fingerprint": draft.fingerprint,
    }


def keep_findings(journal: Journal, day: date, drafts: Sequence[Draft]) -> None:
    """Record each flag once, and keep the review queue in step with what the drafts leave out."""
    codes = [draft.series for draft in drafts]
    raised = set(
        Flag.objects.filter(date=day, series__in=codes).values_list("series", "deal", "code", "message")
    )
    flags = {
        (draft.series, flag.deal, flag.code, flag.message): flag for draft in drafts for flag in draft.flags
    }
    new_flags = (
        {
            "series": series,
            "date": day,
            "deal_id": deal,
            "code": code,
            "message": message,
            "evidence": flag.evidence,
            "since": flag.since,
        }
        for (series, deal, code, message), flag in flags.items()
        if (series, deal, code, message) not in raised
    )
    journal.add_many(Flag, "raised", new_flags)

    queued = Exclusion.objects.filter(date=day, series__in=codes).exclude(state=Exclusion.State.LAPSED)
    standing = {(row.series, row.deal_id, row.reason, row.decision_id): row for row in queued}
    for exclusion in (each for draft in drafts for each in _exclusions(draft)):
        row = standing.pop(
            (exclusion.series, exclusion.deal_id, exclusion.reason, exclusion.decision_id), None
        )
        if row is None:
            journal.add(exclusion, "queued")
        elif row.effect != exclusion.effect:
            journal.change(row, "reworked", effect=exclusion.effect)
    for row in standing.values():
        if row.state == Exclusion.State.OPEN:
            journal.change(row, "lapsed", state=Exclusion.State.LAPSED)


def _exclusions(draft: Draft) -> Iterator[Exclusion]:
    for result in draft.results:
        for use in result.uses:
            for reason in (each for each in use.reasons if each in Exclusion.REVIEWED_REASONS):
                twins = next((group for group in draft.case.links.twins if use.deal.id in group), ())
                kept = (
                    each.deal.id
                    for each in result.uses
                    if each.deal.id in twins and set(each.reasons) <= COUNTED_IN_VOLUME
                )
                yield Exclusion(
                    series=draft.series,
                    date=draft.case.date,
                    deal_id=use.deal.id,
                    reason=reason,
                    decision_id=use.decision.id if use.decision and reason == "decision" else None,
                    twin_id=next(kept, None) if reason == "duplicate" else None,
                    effect=_effect(draft, result, use),
                )


def _effect(draft: Draft, result: Result, use: Use) -> str | None:
    with_it = next(
        each
        for each in assessments.supposing(draft.case, use.deal.id, included=True)
        if each.period == result.period
    )
    return (
        None if result.value is None or with_it.value is None else numbers.text(result.value - with_it.value)
    )

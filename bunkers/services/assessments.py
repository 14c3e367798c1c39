"""What people add to a draft: judgements, analyses, countersignatures, or that the day has no price."""

from datetime import date, datetime
from typing import Any

from audit.models.people import REPORTING, Role
from audit.refusals import Cause, Refusal, one_of, written
from audit.selectors.people import Actor
from audit.services.log import writing
from bunkers.engine import assessments as engine
from bunkers.engine.cases import Case
from bunkers.engine.drafts import ANALYSED_FLAGS, Draft
from bunkers.engine.market import Observation
from bunkers.engine.methodology import Average, Curve, External, Formula, LowHigh, Vwa
from bunkers.models import Analysis, Assessment, Countersignature, Judgement
from bunkers.selectors import assessments, companies, interests
from bunkers.selectors.countersignatures import Hands
from bunkers.selectors.inputs import Store
from bunkers.services import drafts, values


def give_judgement(
    *, figure: Observation, basis: str, rationale: str, note: str = "", actor: Actor, now: datetime
) -> Judgement:
    """Set a period's price by judgement, in place of any given before. The rationale is public."""
    user = actor.require(*REPORTING, to="give a judgement")
    with writing(actor, now) as journal:
        case = open_draft(figure.series, figure.date).case
        interests.Bar(user).check(case.deals, case.date)
        columns = judgement_columns(case, figure, basis, rationale) | {
            "note": written(note, "note", required=False)
        }
        place = {"series": figure.series, "date": figure.date, "period": figure.period}
        if row := Judgement.objects.filter(**place).first():
            journal.change(row, "given", **columns)
        else:
            row = journal.add(Judgement(**place, **columns), "given")
        _redraft(figure.series, figure.date, actor, now)
    return row


def withdraw_judgement(*, judgement: Judgement, reason: str, actor: Actor, now: datetime) -> Judgement:
    actor.require(*REPORTING, to="withdraw a judgement")
    with writing(actor, now) as journal:
        judgement.refresh_from_db()
        open_draft(judgement.series, judgement.date)
        if judgement.withdrawn:
            raise Refusal("This judgement is withdrawn already.", Cause.CONFLICT)
        journal.change(judgement, "withdrawn", written(reason, "reason"), withdrawn=True)
        _redraft(judgement.series, judgement.date, actor, now)
    return judgement


def judgement_columns(case: Case, figure: Observation, basis: str, rationale: str) -> dict[str, Any]:
    """A judgement's columns, once it is checked against the assessment that it is for."""
    rules, results = case.rules, engine.assess(case)
    assessed = [result.period for result in results]
    # With no inputs, a formula or a carried price cannot tell which periods it has.
    open_ended = isinstance(rules, Formula | External) and all(
        each.basis == "judgement" or each.value is None for each in results
    )
    if figure.period not in assessed and not open_ended:
        listed = ", ".join(filter(None, assessed))
        raise Refusal(
            f"Give one of the day's periods: {listed}." if listed else "This series has no periods.",
            field="period",
        )
    ranged = isinstance(rules, LowHigh) or (isinstance(rules, Formula) and rules.low is not None)
    if ranged and figure.low is None and figure.high is None:
        figure = Observation(
            series=figure.series, date=figure.date, period=figure.period, low=figure.value, high=figure.value
        )
    elif figure.low is not None and isinstance(rules, Vwa | Curve | Average):
        raise Refusal("This series is one value, not a range.", field="low")
    return {
        **values.figures(figure),
        "basis": one_of(basis, engine.JUDGEMENT_BASES, "basis"),
        "rationale": companies.fit_for_clients(rationale, "rationale"),
        "withdrawn": False,
    }


def write_analysis(
    *, series: str, day: date, digest: str | None, text: str, actor: Actor, now: datetime
) -> list[Analysis]:
    """Answer a draft's key source or abnormal move. The answer holds until the draft changes."""
    editor = actor.require(Role.EDITOR, to="write an analysis")
    with writing(actor, now) as journal:
        draft = open_draft(series, day, digest)
        interests.Bar(editor).check(draft.case.deals, day)
        flags = sorted({flag.code for flag in draft.open_flags if flag.code in ANALYSED_FLAGS})
        if not flags:
            raise Refusal("This assessment has no key source or abnormal move to analyse.", Cause.CONFLICT)
        text = written(text, "analysis")
        rows = [
            journal.add(
                Analysis(series=series, date=day, digest=draft.digest, flag=flag, text=text), "written"
            )
            for flag in flags
        ]
        _redraft(series, day, actor, now)
    return rows


def countersign(*, series: str, day: date, digest: str | None, actor: Actor, now: datetime) -> int:
    """Countersign each direct input that another editor had a hand in. Returns how many that was."""
    editor = actor.require(Role.EDITOR, to="countersign")
    with writing(actor, now) as journal:
        case = open_draft(series, day, digest).case
        interests.Bar(editor).check(case.deals, day)
        entries = Hands(editor).others(case)
        if not entries:
            raise Refusal("No input of another editor's waits for a countersignature here.", Cause.CONFLICT)
        return len(
            journal.add_many(Countersignature, "given", ({"input": entry} for entry in sorted(entries)))
        )


def record_no_price(*, series: str, day: date, reason: str, actor: Actor, now: datetime) -> Assessment:
    """Record that a day has no price, so that the averages over it stop waiting."""
    editor = actor.require(Role.EDITOR, to="record that a day has no price")
    with writing(actor, now) as journal:
        draft = open_draft(series, day)
        interests.Bar(editor).check(draft.case.deals, day)
        drafts.keep(journal, day, [draft])
        row = Assessment.objects.get(series=series, date=day)
        journal.change(
            row,
            "left_unpriced",
            state=Assessment.State.NO_PRICE,
            no_price_reason=written(reason, "reason"),
            waits_for=[],
        )
        drafts.redraft(series=[series], first=day, now=now)
    return row


def reopen(*, series: str, day: date, reason: str, actor: Actor, now: datetime) -> Assessment:
    """Make a day that was recorded as having no price a draft again."""
    actor.require(Role.EDITOR, to="reopen a day")
    with writing(actor, now) as journal:
        row = assessments.stored(series, day)
        if row is None or row.state != Assessment.State.NO_PRICE:
            raise Refusal(f"{series} of {day} is not recorded as having no price.", Cause.CONFLICT)
        journal.change(
            row, "reopened", written(reason, "reason"), state=Assessment.State.DRAFT, no_price_reason=""
        )
        drafts.redraft(series=[series], first=day, now=now)
    row.refresh_from_db()
    return row


def open_draft(series: str, day: date, digest: str | None = None) -> Draft:
    """The draft of a day that is due and not settled.

    With a digest, it must still be the one that was seen.
    """
    store = Store()
    check_open(store, series, day)
    draft = store.runner.draft(series, day)
    check_unchanged(draft, digest)
    return draft


def check_open(store: Store, series: str, day: date) -> None:
    assessments.check_due(series, day)
    if store.is_settled(series, day):
        row = assessments.stored(series, day)
        if row and row.state == Assessment.State.NO_PRICE:
            raise Refusal(f"{series} of {day} is recorded as having no price.", Cause.CONFLICT)
        raise Refusal(
            f"{series} of {day} is published already. Only a correction can change it.", Cause.CONFLICT
        )


def check_unchanged(draft: Draft, digest: str | None) -> None:
    if digest is not None and digest != draft.digest:
        message = f"{draft.series} of {draft.case.date} has changed since you saw it. Look at it again."
        raise Refusal(message, Cause.STALE, details=assessments.what_changed(draft, digest))


def _redraft(series: str, day: date, actor: Actor, now: datetime) -> None:
    drafts.assess_day(day=day, series=[series], actor=actor, now=now)
    drafts.redraft(series=[series], first=day, now=now)

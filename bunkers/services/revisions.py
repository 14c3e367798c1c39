"""A correction's cascade: each touched day is worked out again, and then each that rests on a price that
moved.
"""

from datetime import date
from heapq import heappop, heappush

from audit.proofs.entries import Opened
from audit.refusals import Cause, Refusal
from audit.selectors import log
from audit.services.log import Journal
from bunkers.engine import assessments as engine
from bunkers.engine import selection, signoffs
from bunkers.engine.cases import (
    ENGINE,
    FIGURES,
    Case,
    Deal,
    Decision,
    Judgement,
    Status,
    Value,
    fact,
    version_in,
)
from bunkers.engine.corrections import Move, fixes_from
from bunkers.engine.drafts import Draft
from bunkers.engine.eligibility import considered
from bunkers.engine.methodology import Version
from bunkers.engine.needs import Need
from bunkers.models import Correction, Price, SignOff
from bunkers.selectors import assessments, companies, interests, prices
from bunkers.selectors.inputs import StoreAtPublication
from bunkers.services import drafts
from bunkers.services.fixes import Edit, Fixer, first_sign_off
from bunkers.services.prices import mark_published, price_columns

_NO_FIGURES: dict[str, str | None] = dict.fromkeys(FIGURES)


class Cascade:
    """Writes a correction out in full. A preview is the same writing, rolled back."""

    def __init__(self, journal: Journal, correction: Correction) -> None:
        self.journal = journal
        self.correction = correction
        self.fixer = Fixer(journal, correction)
        self.moves: list[Move] = []
        self.replaced: list[int] = []
        """The sign-offs that stood before."""
        self._queue: list[tuple[int, str, date]] = []

    def run(self) -> "Cascade":
        for fix in fixes_from(self.correction.fixes):
            self.fixer.apply(fix)
        for edit in self.fixer.edits.values():
            self._enqueue(edit)
        while self._queue:
            first, series, day = heappop(self._queue)
            self._rework(self.fixer.edits.pop((series, day)), first)
        return self

    def _enqueue(self, edit: Edit) -> None:
        """An input is first published before what rests on it, so that order is the one to correct in."""
        heappush(self._queue, (first_sign_off(edit.row).id, edit.row.series, edit.row.date))

    def _rework(self, edit: Edit, first: int) -> None:
        row, before = edit.row, edit.signed
        draft = self._redone(edit, first)
        assert self.journal.actor.user
        interests.Bar(self.journal.actor.user).check(draft.case.deals, row.date)
        withdrawn = edit.withdraw or (before.withdrawn and not edit.recalculate)
        priced = (
            {} if withdrawn else {each.period: each for each in draft.results if each.status is Status.READY}
        )
        lost_input = any(each.value is None for each in draft.case.values)
        if (
            not withdrawn
            and (len(priced) < len(draft.results) or draft.waits_for)
            and (draft.waits_for or not lost_input)
        ):
            raise Refusal(
                f"{row.series} of {row.date} could not be published after this correction. "
                "Add a judgement or a withdrawal to it.",
                Cause.BLOCKED,
                details=[
                    *draft.problems,
                    *(f"It would wait for {code} of {day}." for code, day in draft.waits_for),
                ],
            )
        standing = {
            each.period: each
            for each in prices.rows(prices.standing().filter(series=row.series, date=row.date))
        }
        moves = [
            Move(
                series=row.series,
                date=row.date,
                period=period,
                revision=standing[period].revision if period in standing else 0,
                old={name: getattr(standing.get(period), name, None) for name in FIGURES},
                new=priced[period].figures if period in priced else _NO_FIGURES,
            )
            for period in dict.fromkeys([*(each.period for each in draft.results), *standing])
            if period in priced or period in standing
        ]
        moved = [move for move in moves if move.moves]
        signed = SignOff(
            **signoffs.statement(draft.case, draft.results),
            digest=draft.digest,
            correction=self.correction,
            withdrawn=withdrawn,
            reaffirms=[standing[move.period].id for move in moves if not move.moves],
            flags=before.flags,
        )
        self.journal.add(signed, "corrected" if moved else "reaffirmed")
        successors: dict[int, int | None] = {}
        for move in moved:
            old = standing.get(move.period)
            price = Price(
                series=row.series,
                date=row.date,
                period=move.period,
                basis=Price.WITHDRAWN,
                unit=draft.case.rules.unit,
                sign_off=signed,
            )
            if move.period in priced:
                price = Price(**price_columns(signed, priced[move.period], draft))
            price.revision, price.supersedes = move.revision + 1, old.id if old else None
            self.journal.add(price, "revised" if move.period in priced else "withdrawn")
            successors |= {old.id: price.id} if old else {}
        mark_published(self.journal, row, draft, signed, "corrected")
        drafts.keep_findings(self.journal, row.date, [draft])
        self.moves += moves
        self.replaced.append(before.id)
        for dependent in assessments.resting_on(row.series, row.date, successors) if successors else ():
            waiting = (dependent.series, dependent.date) in self.fixer.edits
            self.fixer.edit(dependent).swaps.update(successors)
            if not waiting:
                self._enqueue(self.fixer.edit(dependent))

    def _redone(self, edit: Edit, first: int) -> Draft:
        """The day on its inputs as they stood at publication, plus the fixes."""
        signed = log.read([edit.signed.id])[edit.signed.id]
        kept = (edit.swaps.get(position, position) for position in signoffs.rests_on(signed))
        entries = log.read([*filter(None, kept), *edit.added]).values()

        def of(*subjects: str) -> list[Opened]:
            return sorted(
                (each for each in entries if each.subject in subjects), key=lambda each: each.position
            )

        version, before = version_in(of("methodology")[0]), assessments.signed_case(edit.signed.id)
        latest = {each.record: fact(Deal, each) for each in of("deal")}
        deals = tuple(considered(latest.values(), version.rules, before.date))
        held = {deal.id for deal in deals}
        # Only an erratum can make the method ask for other values than it did at publication.
        altered = {need.series for need in _asked(before.version, before.date) ^ _asked(version, before.date)}
        case = Case(
            version=version,
            date=edit.row.date,
            engine=ENGINE if edit.recalculate else edit.signed.engine,
            early_close=edit.signed.early_close,
            deals=deals,
            links=selection.links(version.rules, deals, companies.register(before=first)),
            decisions=tuple(fact(Decision, each) for each in of("decision") if each.data["deal"] in held),
            judgements=tuple(fact(Judgement, each) for each in of("judgement")),
            values=tuple(
                fact(Value, each) for each in of("value", "price") if each.data["series"] not in altered
            ),
        )
        indexes = {deal.index for deal in deals} - {deal.index for deal in before.deals}
        return StoreAtPublication(first, altered | indexes).runner.completed(
            case, (need for need in engine.needs(version, case.date) if need.series in altered)
        )


def _asked(version: Version, day: date) -> set[Need]:
    return {*engine.needs(version, day), *engine.fallback_needs(version, day)}

"""Applying a correction's fixes to the records, and working out which published days they touch."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from audit.models.layouts import layouts
from audit.refusals import Cause, Refusal, written
from audit.selectors import log, records
from audit.services.log import Journal
from bunkers.catalogue import loader
from bunkers.engine import amendments, cases, corrections, numbers
from bunkers.engine.eligibility import considered
from bunkers.engine.market import Observation
from bunkers.engine.methodology import Methodology, Version, market_of
from bunkers.models import Assessment, Correction, Deal, Decision, Judgement, SignOff, Value
from bunkers.selectors import assessments, catalogue, interests, market
from bunkers.selectors import screening as reading
from bunkers.selectors.inputs import Store
from bunkers.services import screening, values
from bunkers.services.assessments import judgement_columns
from bunkers.services.catalogue import add_versions
from bunkers.services.market import changed_columns


@dataclass
class Edit:
    """How one published day's inputs change.

    `swaps` maps an entry to its successor, or to None to drop it.
    """

    row: Assessment
    swaps: dict[int, int | None] = field(default_factory=dict)
    added: list[int] = field(default_factory=list)
    recalculate: bool = False
    withdraw: bool = False

    @property
    def signed(self) -> SignOff:
        assert self.row.sign_off
        return self.row.sign_off


class Fixer:
    def __init__(self, journal: Journal, correction: Correction) -> None:
        self.journal = journal
        self.correction = correction
        self.why = f"Correction {correction.id}"
        self.edits: dict[tuple[str, date], Edit] = {}
        self.added_deals: list[int] = []
        self._fixed: set[tuple[str, int]] = set()
        self._errata: set[int] = set()

    def edit(self, row: Assessment) -> Edit:
        return self.edits.setdefault((row.series, row.date), Edit(row))

    def apply(self, fix: corrections.Fix) -> None:
        match fix:
            case corrections.DealFix():
                self._deal(fix)
            case corrections.AddedDeal():
                self._added_deal(fix)
            case corrections.ValueFix():
                self._value(fix)
            case corrections.JudgementFix():
                self._judgement(fix)
            case corrections.Ruling():
                self._ruling(fix)
            case corrections.Rewording():
                self._rewording(fix)
            case corrections.Erratum():
                self._erratum(fix)
            case _:
                for row in _published(fix.series, fix.date, fix.to):
                    edit = self.edit(row)
                    edit.withdraw = isinstance(fix, corrections.Withdrawal)
                    edit.recalculate = not edit.withdraw

    def _deal(self, fix: corrections.DealFix) -> None:
        deal, changes = records.get(Deal, fix.deal), dict(fix.changes)
        self._check_interests(deal)
        cancelled = (
            {"cancelled": amendments.truth(changes.pop("cancelled"), "cancelled")}
            if "cancelled" in changes
            else {}
        )
        holders = _holding(deal)
        if not holders:
            raise Refusal(
                f"No published price rests on deal {deal.id}. Amend it instead.", Cause.CONFLICT, field="deal"
            )
        successors = self._revise(
            deal,
            holders.values(),
            lambda version: changed_columns(self.journal, version, changes) | cancelled,
        )
        for row, entry in holders.items():
            self.edit(row).swaps[entry] = successors[entry]
        for entry, successor in successors.items():
            was, version = (Deal.history.get(pk=each).instance for each in (entry, successor))
            passed = {*holders, *_published_readers(was)}
            for row in _published_readers(version):
                if row not in passed and version.received_at < first_sign_off(row).recorded_at:
                    self._take_in(row, version)

    def _added_deal(self, fix: corrections.AddedDeal) -> None:
        deal = records.get(Deal, fix.deal)
        self._check_interests(deal)
        holders = _holding(deal)
        lacking = [row for row in _published_readers(deal) if row not in holders]
        if not lacking:
            raise Refusal(f"No published price lacks deal {deal.id}.", Cause.CONFLICT, field="deal")
        in_time = [row for row in lacking if deal.received_at < first_sign_off(row).recorded_at]
        if not in_time:
            raise Refusal(
                f"Deal {deal.id} was received after {lacking[0].series} of {lacking[0].date} was published. "
                "New information is no ground for a correction.",
                field="deal",
            )
        for row in in_time:
            self._take_in(row, deal)

    def _take_in(self, row: Assessment, deal: Deal | cases.Deal) -> None:
        """A deal comes with the decisions that hold for it."""
        edit = self.edit(row)
        decided = Decision.objects.filter(
            deal=deal.id, state=Decision.State.APPROVED, series__in=("", row.series)
        )
        edit.added += [deal.entry, *decided.values_list("entry", flat=True)]
        self.added_deals.append(deal.id)

    def _value(self, fix: corrections.ValueFix) -> None:
        value = market.value_on(fix.series, fix.date, fix.period)
        given = _observation(fix)
        columns = (
            values.NO_FIGURES
            if (fix.value, fix.low, fix.high) == (None, None, None)
            else values.figures(given)
        )
        versions = set(Value.history.filter(id=value.id).values_list("pk", flat=True))
        rows = assessments.resting_on(value.series, value.date, versions)
        holders = {row: min(versions.intersection(Edit(row).signed.values)) for row in rows}
        if not holders:
            raise Refusal(
                "No published price rests on this value. Amend it instead.", Cause.CONFLICT, field="value"
            )
        successors = self._revise(value, holders.values(), lambda _: dict(columns))
        for row, entry in holders.items():
            self.edit(row).swaps[entry] = successors[entry]

    def _judgement(self, fix: corrections.JudgementFix) -> None:
        edit = self.edit(_published(fix.series, fix.date)[0])
        place = {"series": fix.series, "date": fix.date, "period": fix.period}
        row = Judgement.objects.filter(**place).first()
        standing = row if row and not row.withdrawn else None
        if standing:
            self._once(standing)
            edit.swaps[standing.entry] = None
        if fix.withdrawn:
            if standing is None:
                raise Refusal(f"{fix.series} of {fix.date} has no judgement to withdraw.", Cause.NOT_FOUND)
            self.journal.change(standing, "withdrawn", self.why, withdrawn=True)
            return
        figure = _observation(
            standing if standing and (fix.value, fix.low, fix.high) == (None, None, None) else fix
        )
        basis, rationale = (
            getattr(fix, name) or getattr(standing, name, "") for name in ("basis", "rationale")
        )
        columns = judgement_columns(assessments.signed_case(edit.signed.id), figure, basis, rationale)
        row = (
            self.journal.change(row, "corrected", self.why, **columns)
            if row
            else self.journal.add(Judgement(**place, **columns), "given")
        )
        edit.added.append(row.entry)

    def _ruling(self, fix: corrections.Ruling) -> None:
        decision = screening.checked(fix, self.journal.actor.user)
        taking = (edit.row for edit in self.edits.values() if decision.deal.entry in edit.added)
        holders = [row for row in (*_holding(decision.deal), *taking) if decision.series in ("", row.series)]
        if not holders:
            raise Refusal(
                f"No published price rests on deal {fix.deal}. Propose a decision instead.", Cause.CONFLICT
            )
        assert self.journal.actor.user
        for name, value in screening.approval(
            self.journal.actor.user, decision.deal, None, self.journal.now
        ).items():
            setattr(decision, name, value)
        decision.decision_note = self.why
        self.journal.add(decision, "approved")
        for row in holders:
            self.edit(row).added.append(decision.entry)

    def _rewording(self, fix: corrections.Rewording) -> None:
        decision = records.get(Decision, fix.decision)
        self._once(decision)
        before = decision.entry
        holders = [row for row in _holding(decision.deal) if before in Edit(row).signed.decisions]
        if not holders:
            raise Refusal(
                f"No published price rests on decision {decision.id}.", Cause.CONFLICT, field="decision"
            )
        self.journal.change(
            decision, "reworded", self.why, rationale=screening.public_rationale(fix.rationale, decision.deal)
        )
        for row in holders:
            self.edit(row).swaps[before] = decision.entry

    def _erratum(self, fix: corrections.Erratum) -> None:
        book = catalogue.current()
        old = book.on(book.known(fix.series), fix.date)
        if old is None:
            raise Refusal(f"{fix.series} has no methodology in force on {fix.date}.", Cause.NOT_FOUND)
        if old.entry in self._errata:
            raise Refusal(f"Two fixes name the methodology of {old.series}. Make them one.", field="fixes")
        rules = loader.with_keys(old.rules, written(fix.keys, "keys"))
        if rules == old.rules:
            raise Refusal("That changes nothing in the methodology.", field="keys")
        [entry] = add_versions(
            self.journal,
            [Version(old.series, rules, old.applies_from)],
            "corrected",
            authority=self.correction.id,
        )
        for row in Assessment.objects.filter(
            series=old.series, sign_off__methodology=old.entry
        ).select_related("sign_off"):
            self.edit(row).swaps[old.entry] = entry
            if _reach(rules) != _reach(old.rules):
                self._regather(row, Version(old.series, rules))
        self._errata.add(entry)

    def _regather(self, row: Assessment, version: Version) -> None:
        """Take in the deals that a mended version reads, as they stood at publication or were corrected."""
        first, edit = first_sign_off(row).id, self.edit(row)
        held = set(Deal.history.filter(pk__in=[*edit.signed.deals, *edit.added]).values_list("id", flat=True))
        now = Store().runner.market_inputs(version, row.date).deals
        history = Deal.history.filter(
            id__in=[deal.id for deal in now if deal.id < first and deal.id not in held]
        )
        stood = {
            each.record: cases.fact(cases.Deal, each)
            for _, each in sorted(log.read(history.values_list("pk", flat=True)).items())
            if each.position < first or each.action == "deal.corrected"
        }
        for deal in considered(stood.values(), version.rules, row.date):
            self._take_in(row, deal)

    def _revise(
        self, row: Deal | Value, used: Iterable[int], fixed: Callable[[Any], dict[str, Any]]
    ) -> dict[int, int]:
        """Write a corrected successor of each version that was published on. Returns their entries.

        What was learned after publication must not reach the price, so a row that was amended since is
        corrected as it stood then, and is then restated with the amendments and the fix together.
        """
        self._once(row)
        names = layouts()[row.subject].attnames

        def corrected(version: Any) -> dict[str, Any]:
            return {name: getattr(version, name) for name in names} | fixed(version)

        latest, successors = corrected(row), {}
        for entry in sorted(set(used)):
            version = type(row).history.get(pk=entry)
            columns = corrected(version)
            if all(getattr(version, name) == value for name, value in columns.items()):
                raise Refusal(f"That changes nothing in {row.subject} {row.id}.", field="changes")
            successors[entry] = self.journal.change(row, "corrected", self.why, **columns).entry
        if any(getattr(row, name) != value for name, value in latest.items()):
            self.journal.change(row, "restated", self.why, **latest)
        return successors

    def _once(self, row: Deal | Value | Judgement | Decision) -> None:
        if (row.subject, row.id) in self._fixed:
            raise Refusal(f"Two fixes name {row.subject} {row.id}. Make them one.", field="fixes")
        self._fixed.add((row.subject, row.id))

    def _check_interests(self, deal: Deal) -> None:
        assert self.journal.actor.user
        interests.Bar(self.journal.actor.user).check([deal], deal.traded_at.date())


def first_sign_off(row: Assessment) -> SignOff:
    return SignOff.objects.filter(series=row.series, date=row.date).only("recorded_at").earliest("id")


def _reach(rules: Methodology) -> tuple[object, ...]:
    """What settles which deals a series reads."""
    return rules.method, market_of(rules), rules.timezone


def _published(series: str, first: date, last: date | None = None) -> list[Assessment]:
    signed = Assessment.objects.filter(series=catalogue.current().known(series), sign_off__isnull=False)
    rows = list(signed.filter(date__range=(first, last or first)).select_related("sign_off"))
    if not rows:
        raise Refusal(
            f"{series} has no signed price for {first}{f' to {last}' if last else ''}.", Cause.NOT_FOUND
        )
    return rows


def _published_readers(deal: Deal) -> list[Assessment]:
    rows = (assessments.stored(series, day) for series, day in reading.readers(deal))
    later = reading.later_readers(deal).select_related("sign_off")
    return [row for row in (*rows, *later) if row and row.sign_off]


def _holding(deal: Deal) -> dict[Assessment, int]:
    """The published assessments that rest on some version of a deal, each with that version's entry."""
    versions = list(Deal.history.filter(id=deal.id))
    readers = catalogue.current().markets
    series = {
        each.series
        for version in versions
        for each in readers.get((version.location, version.grade, version.basis), ())
    }
    days = [version.traded_at.date() for version in versions]
    rows = Assessment.objects.filter(
        series__in=series, sign_off__isnull=False, date__gte=min(days) - date.resolution
    )
    if all(version.kind != "posted" for version in versions):
        rows = rows.filter(date__lte=max(days) + date.resolution)
    entries = {version.pk for version in versions}
    return {
        row: entry
        for row in rows.select_related("sign_off")
        for entry in entries.intersection(Edit(row).signed.deals)
    }


def _observation(given: corrections.ValueFix | corrections.JudgementFix | Judgement) -> Observation:
    texts = {name: getattr(given, name) for name in ("value", "low", "high")}
    figures = {name: numbers.parse(text, name) for name, text in texts.items() if text is not None}
    return Observation(
        series=given.series,
        date=given.date,
        period=given.period,
        value=figures.get("value"),
        low=figures.get("low"),
        high=figures.get("high"),
    )

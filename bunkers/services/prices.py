"""Sign-off, which publishes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from msgspec.structs import replace

from audit.models import Role
from audit.refusals import Cause, Refusal, written
from audit.selectors.people import Actor
from audit.services.log import Journal, writing
from bunkers.engine import periods, signoffs
from bunkers.engine.cases import FIGURES, Result
from bunkers.engine.drafts import ANALYSED_FLAGS, Draft, joint_digest
from bunkers.models import Analysis, Assessment, Price, SignOff
from bunkers.selectors import assessments, catalogue, companies
from bunkers.selectors.inputs import Store
from bunkers.services import drafts
from bunkers.services.assessments import check_open, check_unchanged


@dataclass
class Signing:
    signed: list[SignOff] = field(default_factory=list)
    refused: list[tuple[str, date, Refusal]] = field(default_factory=list)


def sign_off(
    *,
    series: str,
    day: date,
    digest: str | None,
    early_close: str = "",
    analysis: str = "",
    actor: Actor,
    now: datetime,
) -> SignOff:
    """Publish one assessment, if it is still the draft with this digest and nothing stands in the way.

    `early_close` is the public reason to sign before the cut-off. `analysis` answers a key source or an
    abnormal move.
    """
    signing = sign_off_day(
        day=day, digests={series: digest}, early_close=early_close, analysis=analysis, actor=actor, now=now
    )
    if signing.refused:
        raise signing.refused[0][2]
    return signing.signed[0]


def sign_off_ready(
    *,
    first: date,
    last: date | None = None,
    series: Collection[str] | None = None,
    expect: str | None = None,
    early_close: str = "",
    analysis: str = "",
    actor: Actor,
    now: datetime,
) -> Signing:
    """At the shell: publish whatever is ready on these days, in one transaction a day.

    `expect` is the joint digest of the drafts that the editor saw. The sign-offs record it if there is none.
    """
    actor.require(Role.EDITOR, to="sign off")
    days = periods.days(first, last or first)
    seen = None if expect is None else _as_expected(days, series, expect)
    total = Signing()
    for day in days:
        digests = dict.fromkeys(Store().unsettled(day, series)) if seen is None else seen[day]
        signing = sign_off_day(
            day=day, digests=digests, early_close=early_close, analysis=analysis, actor=actor, now=now
        )
        total.signed += signing.signed
        total.refused += signing.refused
    return total


def _as_expected(
    days: Sequence[date], series: Collection[str] | None, expect: str
) -> dict[date, dict[str, str]]:
    """Each draft's digest, by day and series, if together they are the one expected."""
    store = Store()
    found = [store.runner.draft(code, day) for day in days for code in store.unsettled(day, series)]
    if len(found) == 1:
        check_unchanged(found[0], expect)
    elif found and joint_digest([draft.digest for draft in found]) != expect:
        raise Refusal(
            "The drafts are not those that you saw. Run assess on the same days and series again.",
            Cause.STALE,
            details=(line for draft in found for line in assessments.last_change(draft)),
        )
    return {day: {draft.series: draft.digest for draft in found if draft.case.date == day} for day in days}


def sign_off_day(
    *,
    day: date,
    digests: Mapping[str, str | None],
    early_close: str = "",
    analysis: str = "",
    actor: Actor,
    now: datetime,
) -> Signing:
    """Publish those of a day's assessments that can be, inputs first, and say why the others cannot.

    `digests` has, for each series, the digest of the draft that the editor saw. Only the shell may give none.
    """
    editor = actor.require(Role.EDITOR, to="sign off")
    if actor.via != "shell" and not all(digests.values()):
        raise Refusal("Give the digest of the draft that you saw.", field="digest")
    if not digests:
        return Signing()
    with writing(actor, now) as journal:
        early_close = companies.fit_for_clients(early_close, "early_close") if early_close else ""
        pen = _Pen(
            journal,
            assessments.Signatory(editor, now),
            day,
            digests,
            early_close,
            written(analysis, "analysis", required=False),
        )
        book = catalogue.current()
        for code in sorted(map(book.known, digests), key=book.rank.__getitem__):
            pen.attempt(code)
        drafts.keep(journal, day, pen.unsigned)
        drafts.keep_findings(journal, day, pen.published)
        if pen.published:
            drafts.ask_for_redraft((draft.series for draft in pen.published), day, now=now)
    return pen.signing


class _Pen:
    """One editor's signing of one day."""

    def __init__(
        self,
        journal: Journal,
        signatory: assessments.Signatory,
        day: date,
        digests: Mapping[str, str | None],
        early_close: str,
        analysis: str,
    ) -> None:
        self.journal, self.signatory, self.day = journal, signatory, day
        self.waiting, self.early_close, self.analysis = dict(digests), early_close, analysis
        self.store = Store()
        self.store.read_ahead(day, digests)
        self.rows = {row.series: row for row in Assessment.objects.filter(date=day, series__in=digests)}
        self.signing = Signing()
        self.published: list[Draft] = []
        self.unsigned: list[Draft] = []

    def attempt(self, series: str) -> None:
        if series not in self.waiting:
            return
        digest, draft = self.waiting.pop(series), None
        try:
            check_open(self.store, series, self.day)
            draft = self._fresh_draft(series)
            check_unchanged(draft, digest)
            analysed = {
                flag.code for flag in draft.open_flags if flag.code in ANALYSED_FLAGS and self.analysis
            }
            self._check_obstacles(
                Draft(draft.case, draft.results, draft.flags, draft.waits_for, draft.analysed | analysed)
            )
        except Refusal as refusal:
            self.signing.refused.append((series, self.day, refusal))
            self.unsigned += [draft] if draft else []
            return
        for flag in sorted(analysed):
            self.journal.add(
                Analysis(series=series, date=self.day, digest=draft.digest, flag=flag, text=self.analysis),
                "written",
            )
        self._publish(draft, bound=digest is not None)

    def _fresh_draft(self, series: str) -> Draft:
        """The catalogue's order does not know which index a deal names, so it may still be to sign."""
        runner = self.store.runner
        runner.forget(series, self.day)
        draft = runner.draft(series, self.day)
        if ahead := [code for code, day in draft.waits_for if day == self.day and code in self.waiting]:
            for code in ahead:
                self.attempt(code)
            return self._fresh_draft(series)
        return draft

    def _check_obstacles(self, draft: Draft) -> None:
        if obstacles := list(self.signatory.obstacles(draft, early=bool(self.early_close))):
            message = f"{draft.series} of {self.day} cannot be signed."
            raise Refusal(message, obstacles[0].cause, details=(each.message for each in obstacles))

    def _publish(self, draft: Draft, *, bound: bool) -> None:
        journal, cutoff = self.journal, self.store.catalogue.calendars.cutoff(draft.case.rules, self.day)
        signed = SignOff(
            **signoffs.statement(draft.case, draft.results),
            digest=draft.digest,
            unbound=not bound,
            signed_early=self.early_close if cutoff and journal.now <= cutoff else "",
            flags=[[flag.code, flag.deal] for flag in draft.flags],
        )
        journal.add(signed, "given")
        ids = journal.add_many(
            Price, "published", (price_columns(signed, result, draft) for result in draft.results)
        )
        mark_published(journal, self.rows.get(draft.series), draft, signed, "published")
        self.store.published(
            draft.series,
            self.day,
            [replace(each, entry=id) for each, id in zip(draft.values, ids, strict=True)],
        )
        self.signing.signed.append(signed)
        self.published.append(draft)


def price_columns(signed: SignOff, result: Result, draft: Draft) -> dict[str, Any]:
    place = {"series": signed.series, "date": signed.date, "period": result.period}
    return {
        **place,
        **result.figures,
        "basis": result.basis,
        "unit": draft.case.rules.unit,
        "sign_off_id": signed.id,
    }


def mark_published(
    journal: Journal, row: Assessment | None, draft: Draft, signed: SignOff, verb: str
) -> None:
    columns: dict[str, Any] = drafts.columns(draft) | {
        "state": Assessment.State.PUBLISHED,
        "sign_off": signed,
        "status": "ready",
    }
    columns |= {"problems": [], "waits_for": [], "fingerprint": {}}
    if signed.withdrawn:
        columns["figures"] = [
            {"period": each["period"], "basis": Price.WITHDRAWN, **dict.fromkeys(FIGURES)}
            for each in columns["figures"]
        ]
    if row is None:
        journal.add(Assessment(**columns), verb)
    else:
        journal.change(row, verb, **columns)

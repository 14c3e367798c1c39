"""Drafts as they stand now, what stops an editor from signing them, and published days worked out again."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from functools import cached_property

from django.db.models import Q

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from audit.selectors import log
from bunkers.engine import assessments, signoffs
from bunkers.engine.cases import Case, Flag
from bunkers.engine.drafts import Draft, differences
from bunkers.models import Assessment, Decision, SignOff
from bunkers.models import Flag as FlagRow
from bunkers.selectors import catalogue, interests
from bunkers.selectors.countersignatures import Hands
from bunkers.selectors.inputs import Store

FURTHEST_NEED_DAYS = 400


def check_due(series: str, day: date) -> None:
    book = catalogue.current()
    if not book.is_due(book.known(series), day):
        raise Refusal(f"{series} is not assessed on {day:%A} {day}.", Cause.NOT_FOUND, field="date")


def stored(series: str, day: date) -> Assessment | None:
    return Assessment.objects.filter(series=series, date=day).select_related("sign_off").first()


def draft(series: str, day: date) -> Draft:
    """The assessment as it was signed, or if it is not, as it would be drafted now. Nothing is stored."""
    row = stored(series, day)
    if row and row.sign_off:
        return as_signed(row.sign_off)
    check_due(series, day)
    return Store().runner.draft(series, day)


def published_on(day: date, series: Collection[str] | None = None) -> Iterator[Draft]:
    rows = (
        Assessment.objects.filter(date=day, sign_off__withdrawn=False)
        .select_related("sign_off")
        .order_by("sign_off")
    )
    return (
        as_signed(row.sign_off)
        for row in (rows if series is None else rows.filter(series__in=series))
        if row.sign_off
    )


def signed_case(sign_off: int) -> Case:
    entry = log.read([sign_off])[sign_off]
    return signoffs.case_of(entry, log.read(signoffs.rests_on(entry)))


def as_signed(sign_off: SignOff) -> Draft:
    """A published day worked out again from the log, with the flags that stood when it was first signed."""
    case = signed_case(sign_off.id)
    stood = {(code, deal) for code, deal in sign_off.flags}
    raised = (
        FlagRow.objects.filter(series=sign_off.series, date=sign_off.date).order_by("id") if stood else ()
    )
    flags = {
        (row.code, row.deal_id): Flag(
            code=row.code, deal=row.deal_id, message=row.message, evidence=row.evidence
        )
        for row in raised
        if (row.code, row.deal_id) in stood
    }
    return Draft(
        case, assessments.assess(case), list(flags.values()), analysed=frozenset(code for code, _ in stood)
    )


def what_changed(draft: Draft, seen: str) -> list[str]:
    """How a draft differs from the one that had the digest `seen`, if that one was ever stored."""
    ids = Assessment.objects.filter(series=draft.series, date=draft.case.date).values("id")
    earlier = Assessment.history.filter(id__in=ids, digest=seen[:64], state=Assessment.State.DRAFT).first()
    if earlier:
        return differences(earlier.fingerprint, draft.fingerprint)
    return ["Its deals, decisions, judgements or input values are not those that you saw."]


def last_change(draft: Draft) -> list[str]:
    """How a draft differs from the one stored, each line with its name."""
    row = stored(draft.series, draft.case.date)
    changes = differences(row.fingerprint, draft.fingerprint) if row and row.fingerprint else []
    return [f"{draft.series} of {draft.case.date}: {change}" for change in changes]


def resting_on(series: str, day: date, entries: Collection[int]) -> list[Assessment]:
    """The published assessments that took one of these entries, which are values or prices of a series and
    day.
    """
    book = catalogue.current()
    reach = day, day + FURTHEST_NEED_DAYS * date.resolution
    # A deal may have named any series as its index, whatever it says now.
    traded = {version.series for versions in book.markets.values() for version in versions}
    near = Assessment.objects.filter(
        Q(series__in={series, *book.dependents[series]}, date__range=reach) | Q(series__in=traded, date=day),
        sign_off__isnull=False,
    )
    ids = [
        id for id, taken in near.values_list("id", "sign_off__values") if not set(entries).isdisjoint(taken)
    ]
    return list(Assessment.objects.filter(id__in=ids).select_related("sign_off"))


class Signatory:
    """An editor about to sign. One instance serves one transaction or one page."""

    def __init__(self, user: User, now: datetime) -> None:
        self.user = user
        self.now = now
        self.bar = interests.Bar(user)
        self.hands = Hands(user)
        self.calendars = catalogue.current().calendars

    def obstacles(self, draft: Draft, *, early: bool = False) -> Iterator[Refusal]:
        """All that stops this editor from signing a draft. With `early`, the cut-off is none."""
        case = draft.case
        for problem in draft.problems:
            yield Refusal(problem, Cause.BLOCKED)
        if draft.waits_for:
            inputs = ", ".join(
                code if day == case.date else f"{code} of {day}" for code, day in draft.waits_for
            )
            yield Refusal(f"It waits for the sign-off of {inputs}.", Cause.BLOCKED)
        cutoff = self.calendars.cutoff(case.rules, case.date)
        if cutoff and self.now <= cutoff and not early:
            local = cutoff.astimezone(case.rules.zone)
            message = (
                f"Its cut-off is {local:%Y-%m-%d %H:%M} {case.rules.timezone}. Wait, "
                "or record an early close."
            )
            yield Refusal(message, Cause.BLOCKED, field="early_close")
        deals = {deal.id for deal in case.deals}
        for id, deal, series in self._proposed_decisions:
            if deal in deals and series in ("", draft.series):
                yield Refusal(
                    f"Decision {id} on deal {deal} waits to be approved or rejected.", Cause.BLOCKED
                )
        if self.user.role == Role.EDITOR and (own := self.hands.own(case)):
            yield Refusal(
                f"You entered, amended or gave {len(own)} of its inputs. "
                "Another editor must countersign them, or sign.",
                Cause.OWN_WORK,
            )
        if refusal := self.bar.against(case.deals, case.date):
            yield refusal

    @cached_property
    def _proposed_decisions(self) -> list[tuple[int, int, str]]:
        return list(
            Decision.objects.filter(state=Decision.State.PROPOSED).values_list("id", "deal", "series")
        )

"""What a report carries besides prices: commentary and tenders."""

from datetime import date, datetime
from typing import Any

from audit.models import Role
from audit.models.people import REPORTING
from audit.refusals import LONGEST_NAME, Cause, Refusal, one_of, written
from audit.selectors.people import Actor
from audit.services.log import writing
from bunkers.models import Commentary, Tender
from bunkers.selectors import catalogue, reports
from bunkers.selectors.companies import fit_for_clients

_TEXTS = {"issuer": True, "product": True, "quantity": False, "location": False, "timing": False}
TENDER_FIELDS = (*_TEXTS, "side", "issued_on", "closes_on", "valid_until")


def sign_commentary(
    *, report: str, day: date, text: str, revises: int | None = None, actor: Actor, now: datetime
) -> Commentary:
    """Publish a day's commentary. Signing again adds a revision, and the earlier ones stay readable.

    `revises` is the revision that the editor saw, or 0 for none. If given, it must still be the last.
    """
    editor = actor.require(Role.EDITOR, to="sign a commentary")
    if day > _today(report, now):
        raise Refusal(f"{day} has not begun, so it has no commentary.", field="date")
    with writing(actor, now) as journal:
        last = reports.commentaries(editor, report=report).filter(date=day).first()
        revision = last.revision if last else 0
        if revises not in (None, revision):
            raise Refusal(
                "The commentary was signed again meanwhile. Read it before you revise it.", Cause.STALE
            )
        text = fit_for_clients(text, "text")
        if last and last.text == text:
            return last
        return journal.add(Commentary(report=report, date=day, revision=revision + 1, text=text), "signed")


def list_tender(*, report: str, actor: Actor, now: datetime, **details: Any) -> Tender:
    """Add a tender to a report. `details` are `TENDER_FIELDS`; issuer, side and product are required."""
    actor.require(*REPORTING, to="list a tender")
    tender = Tender(report=report)
    for name, value in _checked(tender, details, now).items():
        setattr(tender, name, value)
    with writing(actor, now) as journal:
        return journal.add(tender, "listed")


def amend_tender(*, tender: Tender, reason: str, actor: Actor, now: datetime, **details: Any) -> Tender:
    """Change some of the `TENDER_FIELDS` of an open tender."""
    actor.require(*REPORTING, to="amend a tender")
    with writing(actor, now) as journal:
        _reread(tender)
        return journal.change(tender, "amended", written(reason, "reason"), **_checked(tender, details, now))


def end_tender(*, tender: Tender, state: str, day: date | None = None, actor: Actor, now: datetime) -> Tender:
    """Take a tender off the list from a day, by default today, as awarded or cancelled."""
    actor.require(*REPORTING, to="end a tender")
    state = one_of(state, (Tender.State.AWARDED, Tender.State.CANCELLED), "state")
    with writing(actor, now) as journal:
        _reread(tender)
        today = _today(tender.report, now)
        if not tender.issued_on <= (day or today) <= today:
            raise Refusal(f"Give a day from its issue on {tender.issued_on} to today.", field="date")
        return journal.change(tender, state, state=state, ended_on=day or today)


def _today(report: str, now: datetime) -> date:
    """The date in the report's most easterly market."""
    book = catalogue.current()
    code = book.report(report).code
    return max(now.astimezone(each.rules.zone).date() for each in book if code in each.rules.reports)


def _reread(tender: Tender) -> None:
    tender.refresh_from_db()
    if tender.state != Tender.State.OPEN:
        raise Refusal(f"Tender {tender.id} was {tender.state} on {tender.ended_on}.", Cause.CONFLICT)


def _checked(tender: Tender, details: dict[str, Any], now: datetime) -> dict[str, Any]:
    given = {name: getattr(tender, name) for name in TENDER_FIELDS}
    given |= {one_of(name, TENDER_FIELDS, "field"): value for name, value in details.items()}
    for name, required in _TEXTS.items():
        given[name] = written(given[name] or "", name, required=required, longest=LONGEST_NAME)
    given["side"] = one_of(given["side"], Tender.Side, "side")
    today = _today(tender.report, now)
    given["issued_on"] = given["issued_on"] or today
    if given["issued_on"] > today:
        raise Refusal("A tender is listed once it has been issued.", field="issued_on")
    dates = [given[name] for name in ("issued_on", "closes_on", "valid_until") if given[name]]
    if dates != sorted(dates):
        raise Refusal(
            "A tender is issued, then closes, and its bids stand until after that. Check its dates.",
            field="closes_on",
        )
    return given

"""Companies, their other names and their groups."""

from collections.abc import Iterable
from datetime import date, datetime

from audit.models.people import REPORTING, Role
from audit.refusals import LONGEST_NAME, Cause, Refusal, written
from audit.selectors.people import Actor
from audit.selectors.records import batches
from audit.services.log import Journal, writing
from bunkers.engine.companies import name_key
from bunkers.models import Company, Ownership
from bunkers.selectors import catalogue, companies
from bunkers.services.drafts import ask_for_redraft

KEEPERS = (*REPORTING, Role.COMPLIANCE)


def on_record(journal: Journal, names: Iterable[str]) -> dict[str, str]:
    """The name on record for each spelling. A company is created on first sight."""
    keys = {name: name_key(name) for name in dict.fromkeys(names) if name.strip()}
    known: dict[str, str] = {}
    for batch in batches(list(set(keys.values()))):
        known |= Company.objects.filter(key__in=batch).values_list("key", "name")
    new = {}
    for name, key in keys.items():
        if key not in known:
            known[key] = new[key] = " ".join(name.split())
    journal.add_many(Company, "added", ({"name": name, "key": key} for key, name in new.items()))
    return {name: known[key] for name, key in keys.items()}


def add_company(*, name: str, actor: Actor, now: datetime) -> Company:
    """The company of this name, which is added if it is new."""
    actor.require(*KEEPERS, to="add a company")
    with writing(actor, now) as journal:
        return _company(journal, name, "name")


def set_alias(*, alias: str, company: str, actor: Actor, now: datetime) -> Company:
    """Record that one name is another of a company, or with no company, that it no longer is."""
    actor.require(*KEEPERS, to="record an alias")
    with writing(actor, now) as journal:
        row = _company(journal, alias, "alias")
        principal = companies.named(company) if company else None
        own = (principal.alias_of or principal.name) if principal else ""
        if own == row.name:
            raise Refusal(f"{row.name} is that company's own name.", Cause.CONFLICT, field="alias")
        for other in Company.objects.filter(alias_of=row.name) if own else ():
            journal.change(other, "aliased", alias_of=own)
        _redraft_all(now)
        return journal.change(row, "aliased", alias_of=own)


def record_ownership(
    *,
    company: str,
    parent: str,
    since: date | None = None,
    until: date | None = None,
    actor: Actor,
    now: datetime,
) -> Ownership:
    actor.require(*KEEPERS, to="record a company's group")
    _check_order(since, until)
    with writing(actor, now) as journal:
        child, owner = _company(journal, company, "company"), _company(journal, parent, "parent")
        if child == owner:
            raise Refusal("A company cannot be its own parent.", field="parent")
        _redraft_all(now)
        return journal.add(
            Ownership(company=child.name, parent=owner.name, since=since, until=until), "recorded"
        )


def end_ownership(*, ownership: Ownership, until: date, actor: Actor, now: datetime) -> Ownership:
    """`until` is the last day in the group."""
    actor.require(*KEEPERS, to="record a company's group")
    with writing(actor, now) as journal:
        ownership.refresh_from_db()
        _check_order(ownership.since, until)
        _redraft_all(now)
        return journal.change(ownership, "ended", until=until)


def _company(journal: Journal, name: str, field: str) -> Company:
    name = written(name, field, longest=LONGEST_NAME)
    return Company.objects.get(name=on_record(journal, [name])[name])


def _check_order(since: date | None, until: date | None) -> None:
    if since and until and until < since:
        raise Refusal("The ownership ends before it starts.", field="until")


def _redraft_all(now: datetime) -> None:
    ask_for_redraft(
        {each.series for versions in catalogue.current().markets.values() for each in versions},
        date.min,
        now=now,
    )

"""Taking up a newer edition of the catalogue. It changes no series: its differences become proposals."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from audit.models import Role
from audit.refusals import LONGEST_NAME, Refusal
from audit.selectors.people import Actor
from audit.services.log import writing
from bunkers.catalogue import consultations as proposals
from bunkers.catalogue.catalogue import Catalogue
from bunkers.models import Closure, Consultation
from bunkers.selectors import editions
from bunkers.services.catalogue import add_terms
from bunkers.services.consultations import propose_change


class Offer(NamedTuple):
    """`waiting` are the series whose change was proposed already. `refused` says why others were not."""

    proposed: list[Consultation]
    waiting: list[str]
    refused: list[str]


def take_additions(*, offered: Catalogue, actor: Actor, now: datetime) -> tuple[int, int]:
    """Add an edition's new names, aliases and future closures. Returns how many terms and closures."""
    actor.require_unless_system(Role.EDITOR, to="load a catalogue")
    with writing(actor, now) as journal:
        terms, closures = editions.new_terms(offered), editions.new_closures(offered, now=now)
        journal.add_many(Closure, "added", (each._asdict() for each in closures))
        return add_terms(journal, terms), len(closures)


def offer_changes(
    *, offered: Catalogue, series: Collection[str] | None = None, rationale: str, actor: Actor, now: datetime
) -> Offer:
    """Propose each of an edition's differences, or those of some series. Running it again adds nothing."""
    actor.require(Role.EDITOR, to="propose a methodology change")
    changes = editions.differences(offered, series)
    waiting = editions.already_proposed(changes)
    offer = Offer([], waiting, [])
    for group in proposals.grouped([each for each in changes if each.series not in waiting]):
        versions = [each.proposed for each in group]
        title = f"{group[0].kind.capitalize()} {versions[0].rules.name}"
        others = f", with {len(group) - 1} more" if group[1:] else ""
        try:
            proposal = propose_change(
                title=title[: LONGEST_NAME - len(others)] + others,
                rationale=rationale,
                toml=proposals.as_toml(versions, editions.new_terms(offered, used_by=versions)),
                actor=actor,
                now=now,
            )
        except Refusal as refusal:
            offer.refused.append(f"{', '.join(each.series for each in group)}: {refusal}")
        else:
            offer.proposed.append(proposal)
    return offer

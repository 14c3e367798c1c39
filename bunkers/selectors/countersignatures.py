"""Which direct inputs of an assessment an editor had a hand in, and no other editor has countersigned."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

from audit.models import Role, User
from audit.selectors.records import batches
from bunkers.engine.calendars import day_bounds
from bunkers.engine.cases import Case
from bunkers.engine.methodology import market_of
from bunkers.models import Countersignature, Deal, Judgement, Value
from bunkers.selectors.market import in_market

_DIRECT = (Deal, Judgement, Value)


class Hands:
    """As one editor sees it. Inputs are named by the entries of their present versions."""

    def __init__(self, editor: User) -> None:
        self.editor = editor

    def own(self, case: Case) -> set[int]:
        """Those that stop this editor from signing."""
        return {entry for entry, _ in _waiting(case, self._kinds_touched, history_user=self.editor)}

    def others(self, case: Case) -> set[int]:
        """Those that this editor can countersign. Two who both had a hand in an input check each other."""
        waiting = _waiting(case, _DIRECT, history_user__role=Role.EDITOR)
        return {entry for entry, author in waiting if author != self.editor.id}

    @cached_property
    def _kinds_touched(self) -> list[Any]:
        """Most editors enter nothing, and so a whole day's signing is spared the search."""
        return [model for model in _DIRECT if model.history.filter(history_user=self.editor).exists()]


def _waiting(case: Case, kinds: Collection[Any], **by: object) -> set[tuple[int, int]]:
    """Each input, with each such user who wrote any version of it and has had no countersignature."""
    hands = {hand for model in kinds for hand in _hands(model, _inputs(case, model, by), by)}
    signers = defaultdict(set)
    for batch in batches(list({entry for entry, _ in hands})):
        for entry, signer in Countersignature.objects.filter(input__in=batch).values_list(
            "input", "recorded_by"
        ):
            signers[entry].add(signer)
    return {(entry, author) for entry, author in hands if signers[entry] <= {author}}


def _inputs(case: Case, model: Any, by: dict[str, object]) -> list[int]:
    if model is Deal:
        return [each.entry for each in case.deals] + _moved_away(case, by)
    return [each.entry for each in (case.judgements if model is Judgement else case.values)]


def _moved_away(case: Case, by: dict[str, object]) -> list[int]:
    """Deals that were amended out of the market or the day. That changes a price as an exclusion does."""
    if not (market := market_of(case.rules)):
        return []
    start, end = day_bounds(case.rules, case.date)
    amended = Deal.history.filter(history_type="~", **by).values("id")
    once_here = Deal.history.filter(
        in_market(market), id__in=amended, traded_at__gte=start, traded_at__lt=end
    )
    here = {each.id for each in case.deals}
    rows = Deal.objects.filter(id__in=once_here.values("id")).values_list("id", "entry")
    return [entry for id, entry in rows if id not in here]


def _hands(model: Any, entries: list[int], by: dict[str, object]) -> Iterator[tuple[int, int]]:
    for batch in batches(entries):
        versions = model.history.filter(history_id__in=batch)
        written = model.history.filter(id__in=versions.values("id"), **by)
        if authors := set(written.values_list("id", "history_user")):
            entry_of = dict(versions.values_list("id", "history_id"))
            yield from ((entry_of[record], author) for record, author in authors)

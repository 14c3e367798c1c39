"""A supplier's posted price: in force from its date until it is replaced."""

from collections import defaultdict
from datetime import timedelta

from bunkers.engine import calendars, numbers
from bunkers.engine.cases import Case, Result, Status
from bunkers.engine.methodology import Posted
from bunkers.engine.selection import select

EARLIER_POSTINGS = 10
"""How many postings from before the day a case holds, so that one still stands if the last are left out."""


def calculate(case: Case, rules: Posted) -> list[Result]:
    selection = select(case)[""]
    start, end = calendars.day_bounds(rules, case.date)
    postings = [each for each in selection.left("posted") if each.price is not None]
    postings.sort(key=lambda each: (each.deal.traded_at, each.deal.id))
    # A price is valid for the whole of the day on which it takes effect, so the day's own come first.
    today = [each for each in postings if each.deal.traded_at >= start]
    validity: dict[int, timedelta] = defaultdict(timedelta)
    for posting, successor in zip(today, [*today[1:], None], strict=False):
        validity[posting.deal.id] = (successor.deal.traded_at if successor else end) - posting.deal.traded_at
    chosen = max(reversed(today or postings), key=lambda each: validity[each.deal.id], default=None)
    if chosen is None or chosen.price is None:
        why = "Missing input: no confirmed posted price is in force."
        return [
            Result(status=Status.MISSING_INPUT, basis="posted", uses=selection.uses(()), explanation=(why,))
        ]
    since = chosen.deal.traded_at.astimezone(rules.zone)
    lines = [f"The supplier's posted price, in force since {since:%Y-%m-%d %H:%M} {rules.timezone}."]
    if len(today) > 1:
        lines.append(f"Of the {len(today)} prices posted on the day, it was valid longest.")
    value = numbers.rounded(chosen.price, rules.decimals)
    return [Result(basis="posted", value=value, uses=selection.uses([chosen]), explanation=tuple(lines))]

"""Whether a signed price follows from the entries that it rests on. Receipts and packs both ask."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import msgspec

from audit.proofs.canonical import digest
from audit.proofs.entries import Opened
from audit.refusals import Refusal
from bunkers.engine import assessments, drafts, signoffs
from bunkers.engine.cases import FIGURES, Case, Result, Status
from bunkers.engine.eligibility import considered
from bunkers.engine.selection import twin_terms

_REPLAYED = ("period", "basis", "inputs", "sources", "statistics")
"""The parts of a working that must come out the same. The wording of an explanation may improve."""


class Replay(NamedTuple):
    case: Case
    results: tuple[Result, ...]


def replay(sign_off: Opened, entries: Mapping[int, Opened]) -> Replay:
    """Work a sign-off out again, and refuse it unless everything that it states follows."""
    name = f"Sign-off {sign_off.position}"
    if sign_off.subject != "sign_off" or sign_off.by.role != "editor":
        raise Refusal(f"Entry {sign_off.position} is not an editor's sign-off.")
    try:
        case = signoffs.case_of(sign_off, entries)
        misfits = list(_misfits(sign_off, case, entries))
        if misfits:
            raise Refusal(f"{name} rests on entries that do not belong to it.", details=misfits)
        results = assessments.assess(case)
        stated = [[each[key] for key in _REPLAYED] for each in sign_off.data["workings"]]
    except (KeyError, TypeError, ValueError, msgspec.ValidationError) as error:
        raise Refusal(f"{name} or one of its inputs is malformed: {error}.") from None
    if stated != [[signoffs.working(result)[key] for key in _REPLAYED] for result in results]:
        raise Refusal(f"{name} states a treatment of its inputs that does not follow from them.")
    if sign_off.data.get("digest") != digest(drafts.fingerprint(case, results)):
        raise Refusal(f"{name} was given for other inputs or another result than these.")
    return Replay(case, results)


def check_price(price: Opened, sign_off: Opened, results: Sequence[Result]) -> Result | None:
    """The result that gives a price's figures, or None for a price that was rightly withdrawn."""
    data = price.data
    if price.subject != "price" or any(data.get(key) != sign_off.data[key] for key in ("series", "date")):
        raise Refusal(
            f"Entry {price.position} is not a price of the series and day of sign-off {sign_off.position}."
        )
    priced = (each for each in results if each.status is Status.READY and not sign_off.data.get("withdrawn"))
    result = next((each for each in priced if each.period == data.get("period", "")), None)
    stated = {name: data.get(name) for name in FIGURES}
    worked = result.figures if result else dict.fromkeys(FIGURES)
    if stated != worked:
        differing = (
            f"{name} {stated[name]}, recalculated {worked[name]}"
            for name in FIGURES
            if stated[name] != worked[name]
        )
        raise Refusal(
            f"The price in entry {price.position} does not follow from its inputs: {'; '.join(differing)}."
        )
    if data.get("sign_off") == sign_off.position and data.get("basis") != (
        result.basis if result else "withdrawn"
    ):
        raise Refusal(f"The price in entry {price.position} states a basis that is not its own.")
    return result


def _misfits(sign_off: Opened, case: Case, entries: Mapping[int, Opened]) -> Iterator[str]:
    version = case.version
    if (
        version.series != sign_off.data["series"]
        or version.ended
        or (version.applies_from or case.date) > case.date
    ):
        yield f"Entry {version.entry} is not a methodology of this series on this day."
    belonging = {deal.entry for deal in considered(case.deals, case.rules, case.date)}
    for deal in case.deals:
        if deal.entry not in belonging:
            yield f"Entry {deal.entry} is not a deal of this market and day."
    deals = {deal.id: deal for deal in case.deals}
    if len(deals) != len(case.deals) or len({each.key for each in case.values}) != len(case.values):
        yield "An input is listed twice."
    for group in case.links.twins:
        if not deals.keys() >= set(group) or len({twin_terms(deals[id]) for id in group}) > 1:
            yield f"Deals {', '.join(map(str, group))} are called twins, and their terms differ."
    for decision in case.decisions:
        if entries[decision.entry].data.get("state") != "approved" or decision.series not in (
            "",
            version.series,
        ):
            yield f"Entry {decision.entry} is not an approved decision for this series."
    for judgement in case.judgements:
        data = entries[judgement.entry].data
        if data.get("withdrawn") or (data["series"], data["date"]) != (version.series, sign_off.data["date"]):
            yield f"Entry {judgement.entry} is not a standing judgement of this series and day."

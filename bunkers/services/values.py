"""Values of external series."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from audit.models.people import REPORTING
from audit.refusals import Cause, Refusal, written
from audit.selectors.people import Actor
from audit.services.log import writing
from bunkers.engine import numbers
from bunkers.engine.market import Observation
from bunkers.models import Upload, Value
from bunkers.selectors import assessments, catalogue, market
from bunkers.services.drafts import ask_for_redraft
from bunkers.services.market import Entered, refuse_rows

NO_FIGURES = {"value": None, "low": None, "high": None}


def enter_value(*, observation: Observation, actor: Actor, now: datetime) -> Value:
    enter_values(observations=[observation], actor=actor, now=now)
    return market.value_on(observation.series, observation.date, observation.period)


def enter_values(
    *, observations: Sequence[Observation], upload: Upload | None = None, actor: Actor, now: datetime
) -> Entered:
    """Record all of them, or refuse with every fault. The same value again changes nothing."""
    actor.require(*REPORTING, to="enter values")
    if not observations:
        return Entered([], 0)
    with writing(actor, now) as journal:
        book = catalogue.current()
        series, days = {each.series for each in observations}, [each.date for each in observations]
        stored = Value.objects.filter(
            series__in=series & book.versions.keys(), date__range=(min(days), max(days))
        )
        known: dict[tuple[str, date, str], tuple[str | None, ...]] = {
            row[:3]: row[3:] for row in stored.values_list("series", "date", "period", "value", "low", "high")
        }
        faults: list[tuple[int | None, Refusal]] = []
        new, refilled = [], []
        for each in observations:
            key = each.series, each.date, each.period
            try:
                if not book.is_external(each.series, each.date):
                    raise Refusal(f"{each.series} is assessed here, so it takes no values.", field="series")
                columns = figures(each)
                if key not in known:
                    unit = book.describing(each.series, each.date).rules.unit
                    place = {"series": each.series, "date": each.date, "period": each.period, "row": each.row}
                    new.append({**place, **columns, "unit": unit, "upload_id": upload.id if upload else None})
                elif known[key][0] is None:
                    refilled.append(journal.change(market.value_on(*key), "entered", **columns).id)
                elif _numbers(known[key]) != _numbers(tuple(columns.values())):
                    raise Refusal(
                        f"{each.series} has the value {known[key][0]} for {each.date} already. "
                        "Amend it, or if a published price rests on it, propose a correction.",
                        Cause.CONFLICT,
                        field="value",
                    )
                known[key] = tuple(columns.values())
            except Refusal as fault:
                faults.append((each.row, fault))
        refuse_rows(faults)
        added = journal.add_many(Value, "entered", new) + refilled
        if added:
            _redraft(series, min(days), max(days), now)
    return Entered(added, len(observations) - len(added))


def amend_value(*, observation: Observation, reason: str, actor: Actor, now: datetime) -> Value:
    """Change a value on which no published price rests."""
    value = market.value_on(observation.series, observation.date, observation.period)
    return _change(value, "amended", figures(observation), reason, actor, now)


def cancel_value(*, value: Value, reason: str, actor: Actor, now: datetime) -> Value:
    return _change(value, "cancelled", NO_FIGURES, reason, actor, now)


def figures(observation: Observation) -> dict[str, str | None]:
    """Its value, low and high as they are stored. Raises its first fault."""
    for fault in observation.faults():
        raise fault
    given = {"value": observation.figure, "low": observation.low, "high": observation.high}
    return {name: numbers.text(figure) for name, figure in given.items()}


def _change(
    value: Value, verb: str, columns: dict[str, Any], reason: str, actor: Actor, now: datetime
) -> Value:
    actor.require(*REPORTING, to="change a value")
    with writing(actor, now) as journal:
        value.refresh_from_db()
        if all(getattr(value, name) == figure for name, figure in columns.items()):
            raise Refusal("That changes nothing.", field="value")
        if published := assessments.resting_on(value.series, value.date, [value.entry]):
            first = published[0]
            raise Refusal(
                f"{first.series} of {first.date} is published on this value. Propose a correction.",
                Cause.CONFLICT,
            )
        _redraft({value.series}, value.date, value.date, now)
        return journal.change(value, verb, written(reason, "reason"), **columns)


def _numbers(texts: Sequence[str | None]) -> list[Decimal | None]:
    return [None if text is None else Decimal(text) for text in texts]


def _redraft(series: set[str], first: date, last: date, now: datetime) -> None:
    ask_for_redraft(series | market.priced_against(series, first, last), first, now=now)

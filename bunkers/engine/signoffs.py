"""A sign-off as the log holds it: written from a draft, and read back into the case that replays it."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

import msgspec

from audit.proofs.entries import Opened
from audit.refusals import Refusal
from bunkers.engine.cases import Case, Deal, Decision, Judgement, Links, Result, Value, fact, version_in

_INPUT_SUBJECTS = {
    "deals": ("deal",),
    "decisions": ("decision",),
    "judgements": ("judgement",),
    "values": ("value", "price"),
}


def statement(case: Case, results: Sequence[Result]) -> dict[str, Any]:
    """The fields of a sign-off that say what it rests on and how it was worked."""
    links = {name: ids for name, ids in msgspec.to_builtins(case.links).items() if ids}
    return {
        "series": case.version.series,
        "date": case.date,
        "engine": case.engine,
        "early_close": case.early_close,
        "methodology": case.version.entry,
        **{name: sorted(each.entry for each in getattr(case, name)) for name in _INPUT_SUBJECTS},
        "links": links,
        "workings": [working(result) for result in results],
    }


def working(result: Result) -> dict[str, Any]:
    """An input is its entry, whether it was used, the reasons against it, and the entry of its decision."""
    return {
        "period": result.period,
        "basis": result.basis,
        "inputs": [
            [use.deal.entry, use.included, list(use.reasons), use.decision.entry if use.decision else None]
            for use in result.uses
        ],
        "sources": [[name, value.entry] for name, value in result.sources],
        "statistics": result.statistics,
        "explanation": list(result.explanation),
    }


def rests_on(sign_off: Opened) -> list[int]:
    """The positions of its methodology version and inputs."""
    return [
        sign_off.data["methodology"],
        *(at for name in _INPUT_SUBJECTS for at in sign_off.data.get(name, ())),
    ]


def case_of(sign_off: Opened, entries: Mapping[int, Opened]) -> Case:
    """The case that was signed, from the entries that it rests on."""
    data = sign_off.data

    def listed(positions: Sequence[int], subjects: tuple[str, ...]) -> list[Opened]:
        for position in positions:
            if position not in entries:
                raise Refusal(f"Entry {position} is missing, and sign-off {sign_off.position} rests on it.")
            if entries[position].subject not in subjects or position >= sign_off.position:
                raise Refusal(
                    f"Sign-off {sign_off.position} lists entry {position}, which is no earlier {subjects[0]}."
                )
        return [entries[position] for position in positions]

    inputs = {name: listed(data.get(name, ()), subjects) for name, subjects in _INPUT_SUBJECTS.items()}
    return Case(
        version=version_in(listed([data["methodology"]], ("methodology",))[0]),
        date=date.fromisoformat(data["date"]),
        engine=data["engine"],
        early_close=time.fromisoformat(data["early_close"]) if "early_close" in data else None,
        links=msgspec.convert(data.get("links", {}), Links),
        deals=tuple(fact(Deal, entry) for entry in inputs["deals"]),
        decisions=tuple(fact(Decision, entry) for entry in inputs["decisions"]),
        judgements=tuple(fact(Judgement, entry) for entry in inputs["judgements"]),
        values=tuple(sorted((fact(Value, entry) for entry in inputs["values"]), key=lambda each: each.key)),
    )

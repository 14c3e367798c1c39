"""A draft: a case with its results and flags, and the digest that a sign-off binds to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import msgspec

from audit.proofs.canonical import digest
from bunkers.engine import numbers
from bunkers.engine.cases import Case, Flag, Result, Status, Value
from bunkers.engine.screening import is_cleared

ANALYSED_FLAGS = ("key_source", "abnormal_move")
"""Flags on a whole assessment, which an editor answers with a written analysis."""


def fingerprint(case: Case, results: Sequence[Result]) -> dict[str, Any]:
    """What an editor signs. Input prices stand by their figures, so that publishing them changes nothing."""
    values = defaultdict(list)
    for each in sorted(case.values, key=lambda each: each.key):
        figures = [numbers.text(figure) for figure in (each.value, each.low, each.high)]
        values[each.series].append([each.date.isoformat(), each.period, *figures])
    return {
        "series": case.version.series,
        "date": case.date.isoformat(),
        "methodology": case.version.entry,
        "engine": case.engine,
        "early_close": case.early_close and case.early_close.isoformat(),
        "deals": sorted(each.entry for each in case.deals),
        "links": digest(msgspec.to_builtins(case.links)),
        "decisions": sorted(each.entry for each in case.decisions),
        "judgements": sorted(each.entry for each in case.judgements),
        "values": {series: digest(rows) for series, rows in values.items()},
        "results": digest([[result.period, result.basis, result.figures] for result in results]),
    }


def joint_digest(digests: Sequence[str]) -> str:
    """One digest for several drafts. That of a single draft is its own."""
    return digests[0] if len(digests) == 1 else digest(sorted(digests))


def differences(seen: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """What changed between two fingerprints of one assessment, in words."""
    found = []
    for key in ("deals", "decisions", "judgements"):
        if changed := sorted(set(now[key]) - set(seen[key])):
            found.append(f"New or changed {key}, in log entries {', '.join(map(str, changed[:20]))}.")
        elif now[key] != seen[key]:
            found.append(f"Some {key} no longer count.")
    for series in sorted(seen["values"].keys() | now["values"].keys()):
        if seen["values"].get(series) != now["values"].get(series):
            found.append(f"The input {series} changed.")
    subjects = {
        "methodology": "The methodology version",
        "engine": "The engine version",
        "early_close": "The closing time",
        "links": "Which deals are twins, or come from outsiders,",
        "results": "The result",
    }
    return found + [f"{subject} changed." for key, subject in subjects.items() if seen[key] != now[key]]


@dataclass
class Draft:
    """`waits_for` are the unsigned assessments that it rests on, by series and date."""

    case: Case
    results: tuple[Result, ...]
    flags: Sequence[Flag] = ()
    waits_for: Sequence[tuple[str, date]] = ()
    analysed: frozenset[str] = frozenset()

    @property
    def series(self) -> str:
        return self.case.version.series

    @cached_property
    def fingerprint(self) -> dict[str, Any]:
        return fingerprint(self.case, self.results)

    @cached_property
    def digest(self) -> str:
        return digest(self.fingerprint)

    @property
    def open_flags(self) -> list[Flag]:
        """The flags that hold up sign-off: those on a deal that is used, and those on the whole."""
        used = {use.deal.id for result in self.results for use in result.uses if use.included}
        return [
            flag
            for flag in self.flags
            if (flag.code not in self.analysed if flag.deal is None else flag.deal in used)
            and not is_cleared(self.case, flag)
        ]

    def status_of(self, result: Result) -> Status:
        flagged = any(flag.period == result.period for flag in self.open_flags)
        return Status.NEEDS_REVIEW if flagged and result.status is Status.READY else result.status

    @property
    def status(self) -> Status:
        """That of its least ready period."""
        statuses = [result.status for result in self.results] + [Status.NEEDS_REVIEW] * bool(self.open_flags)
        return max(statuses, key=list(Status).index)

    @property
    def problems(self) -> list[str]:
        """Why it is not ready, in words."""
        found = []
        for result in self.results:
            period = f"{result.period}: " if result.period else ""
            if result.status is Status.NEEDS_JUDGEMENT:
                found.append(f"{period}Too few deals: it needs a reporter's judgement.")
            elif result.status is Status.MISSING_INPUT:
                found.append(result.explanation[-1])
        for flag in self.open_flags:
            found.append(
                f"Open flag {flag.code}{f' on deal {flag.deal}' if flag.deal else ''}: {flag.message}"
            )
        return list(dict.fromkeys(found))

    @property
    def values(self) -> list[Value]:
        """Its figures, as inputs to what derives from it. A period with no figure keeps its place."""
        return [
            Value(
                series=self.series,
                date=self.case.date,
                period=result.period,
                value=result.value,
                low=result.low,
                high=result.high,
                unit=self.case.rules.unit,
            )
            for result in self.results
        ]

    def rows(self) -> list[dict[str, Any]]:
        """One object for each period, as `assess --json` and `calculate --json` print it."""
        raised = defaultdict(list)
        for flag in self.flags:
            raised[flag.deal or flag.period].append(flag.code)
        return [
            {
                "series": self.series,
                "date": self.case.date.isoformat(),
                "period": result.period or None,
                "basis": result.basis,
                **result.figures,
                "status": self.status_of(result).value,
                "flags": raised[result.period],
                "inputs": [
                    {
                        "id": use.deal.id,
                        "ref": use.deal.ref,
                        "included": use.included,
                        "reasons": list(use.reasons),
                        "flags": raised[use.deal.id],
                    }
                    for use in result.uses
                ],
                "explanation": list(result.explanation),
            }
            for result in self.results
        ]

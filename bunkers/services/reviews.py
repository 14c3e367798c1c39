"""Recording the yearly review of a methodology."""

from collections.abc import Collection
from datetime import datetime

from audit.models import Role
from audit.refusals import Refusal, one_of, written
from audit.selectors.people import Actor
from audit.services.log import writing
from bunkers.models import Review
from bunkers.selectors import catalogue, reviews


def record_review(
    *,
    series: Collection[str] = (),
    report: str = "",
    conclusion: str,
    findings: str,
    actor: Actor,
    now: datetime,
) -> list[Review]:
    """Review these series, or all of a report's, each with its figures for the past year."""
    user = actor.require(Role.EDITOR, Role.MANAGER, to="review a methodology")
    conclusion, findings = one_of(conclusion, Review.Conclusion, "conclusion"), written(findings, "findings")
    book = catalogue.current()
    if bool(series) == bool(report):
        raise Refusal("Name either the series or the report that you reviewed.", field="series")
    if report:
        code = book.report(report).code
        series = [each.series for each in reviews.schedule(user, now=now) if code in each.reports]
    first, last = reviews.past_year(now)
    rows = [
        Review(
            series=code,
            methodology=book.describing(code, last).entry,
            first=first,
            last=last,
            figures=reviews.liquidity(user, code, first, last)._asdict(),
            conclusion=conclusion,
            findings=findings,
        )
        for code in sorted(set(series))
    ]
    with writing(actor, now) as journal:
        return [journal.add(row, "recorded") for row in rows]

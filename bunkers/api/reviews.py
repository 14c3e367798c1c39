"""The yearly reviews of methodology."""

import datetime as dt
from decimal import Decimal

from strawberry import ID

from audit.models.people import STAFF, Role
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.connections import Keyed
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.people import Person, author
from bunkers.selectors import reviews as reading
from bunkers.services import reviews as service

roots = Roots()


@output
class Liquidity:
    """A series' published days, by the measures that a review weighs."""

    days_published: int = about("Days with a price.")
    days_with_deals: int = about("Days on which a deal was used.")
    days_with_judgement: int = about("Days on which judgement was used.")
    days_without_price: int = about("Days recorded as having no price.")
    days_corrected: int = about("Days that a correction reached.")
    deals: int = about("Deals used.")
    deals_per_day: Decimal = about("Deals used, for each published day.")
    volume: Decimal = about("Their volume.")
    deals_left_out: int = about("Deals not used.")
    bids_and_offers: int = about("Bids and offers reported.")
    sources: int = about("How many sources gave the deals used.")
    largest_source_percent: Decimal = about("The largest one's share of them.")
    complaints: int = about("Complaints received.")
    subscribers: int = about("Clients who are entitled to it.")
    derived_series: int = about("Series that rest on it.")


@output
class Review:
    """A review of one series' methodology."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    methodology: ID = about("The version that was reviewed.")
    first_day: dt.date = about("The first day of its figures.", "first")
    last_day: dt.date = about("The last day of its figures.", "last")
    liquidity: Liquidity = about(
        "The figures that it rested on.", lambda row: reading.Liquidity(**row.figures)
    )
    conclusion: str = about(f"{choices(models.Review.Conclusion)}.")
    findings: str = about("What was found.")
    recorded_at: dt.datetime = about("When it was recorded.")
    recorded_by: Person | None = author("Who reviewed it.")


@output
class ReviewDue:
    """When a series is next to be reviewed."""

    series: str = about("The series' code.")
    last_reviewed: dt.date | None = about("The day of its last review.")
    due_on: dt.date = about("A year after that, or after its start here.")
    overdue: bool = about("Whether that day has passed.")


@roots.listing(Review, STAFF)
def reviews(caller: Caller, series: str = "") -> object:
    """The reviews that were recorded, newest first."""
    return reading.reviews(caller.user, series=series)


@roots.listing(ReviewDue, STAFF, cost=1000)
def reviews_due(caller: Caller, overdue: bool = False) -> object:
    """Each published series, by code, with the day by which it is to be reviewed.

    overdue: Only those that are overdue.
    """
    found = (reading.overdue if overdue else reading.schedule)(caller.user, now=caller.now)
    return Keyed(sorted(found), ["series"])


@roots.query(Liquidity, STAFF, cost=DEAR)
def liquidity(caller: Caller, series: str, from_: dt.date, to: dt.date) -> object:
    """A series' figures for a review."""
    return reading.liquidity(caller.user, series, from_, to)


@roots.mutation(list[Review], (Role.EDITOR, Role.MANAGER))
def record_review(
    caller: Caller, conclusion: str, findings: str, series: list[str] | None = None, report: str = ""
) -> object:
    """Review some series, or all of a report's, each with its figures for the past year.

    conclusion: `keep`, `change` or `end`.
    findings: What was found.
    """
    return service.record_review(
        series=series or (), report=report, conclusion=conclusion, findings=findings, **caller.acting
    )

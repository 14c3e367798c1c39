"""Why a price is what it is. Clients read these types, so they are made from `selectors.provenance` alone."""

import datetime as dt
from decimal import Decimal
from operator import methodcaller
from typing import Any

from strawberry import ID

from audit.models import Role
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.scalars import Json
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.eligibility import REASONS
from bunkers.engine.market import KINDS
from bunkers.models import Correction, Decision


@output
class PublicDecision:
    """A decision to exclude or admit a deal, as it was published."""

    id: ID = about("Its id.")
    kind: str = about(f"{choices(Decision.Kind)}.")
    reason: str = about(f"{choices(Decision.Reason)}.")
    rationale: str = about("Why it was taken.")
    decided_at: dt.datetime = about("When a second person approved it.")


@output
class Input:
    """A deal, bid, offer or posted price, as it stood when the price was signed."""

    id: ID = about("The deal's id.")
    entry: ID = about("The log position of this version, by which the receipt holds it.")
    kind: str = about(f"{choices(KINDS)}.")
    included: bool = about("Whether the price was made from it.")
    reasons: list[str] = about(f"Every reason against it: {choices(REASONS)}.")
    decision: PublicDecision | None = about("The decision that excluded or admitted it.")
    price: Decimal = about("Its price, or its differential to `index`.")
    index: str | None = about("The series that it was priced against.", blank=True)
    volume: Decimal | None = about("Its volume.")
    unit: str = about("The unit of its volume: `t` or `bbl`.")
    traded_at: dt.datetime = about("When it was traded.")
    received_at: dt.datetime = about("When the agency heard of it.")
    location: str = about("Its market's location.")
    grade: str = about("Its market's grade.")
    basis: str = about("Its market's basis.")
    delivery_start: dt.date | None = about("The first day of delivery.")
    delivery_end: dt.date | None = about("The last day of delivery.")
    buyer: str | None = about("The buyer. Null where it is confidential.")
    seller: str | None = about("The seller. Null where it is confidential.")


@output
class InputValue:
    """An external value or another price that a price was made from. Its own provenance is not included."""

    name: str = about("What the formula or the explanation calls it.")
    entry: ID = about("The log position of this version, by which the receipt holds it.")
    series: str = about("Its series' code.")
    date: dt.date = about("Its date.")
    period: str | None = about("Its period.", blank=True)
    value: Decimal | None = about("Its value.")
    low: Decimal | None = about("Its low.")
    high: Decimal | None = about("Its high.")
    unit: str = about("Its unit.")
    revision: int | None = about("The revision that was used. Null for an external value.")


def _figure(description: str, key: str) -> Any:
    return about(description, methodcaller("get", key))


@output
class Statistics:
    """What is published with every price (EU Benchmarks Regulation, Annex II, paragraph 7)."""

    deals: int | None = _figure("How many deals were used.", "deals")
    volume_total: Decimal | None = _figure("Their total volume.", "volume_total")
    volume_low: Decimal | None = _figure("Their smallest volume.", "volume_low")
    volume_high: Decimal | None = _figure("Their largest volume.", "volume_high")
    volume_mean: Decimal | None = _figure("Their mean volume.", "volume_mean")
    price_low: Decimal | None = _figure("Their lowest price.", "price_low")
    price_high: Decimal | None = _figure("Their highest price.", "price_high")
    price_mean: Decimal | None = _figure("The plain mean of their prices.", "price_mean")
    share_deals: Decimal | None = _figure("The percentage of the inputs that were deals.", "share_deals")
    share_bids_offers: Decimal | None = _figure(
        "The percentage that were bids and offers.", "share_bids_offers"
    )
    share_other: Decimal | None = _figure("The percentage that were other data.", "share_other")
    judgement: str | None = _figure("The extent of judgement. `none` where there was none.", "judgement")
    days: int | None = _figure("For an average, how many days had a price.", "days")
    all: Json = about("All of these by name, and for a curve, the figures that chose its proxy.", dict)


@output
class PublicJudgement:
    """A judgement that set a price, as it was published."""

    id: ID = about("Its id.")
    basis: str = about(f"What it rests on: {choices(JUDGEMENT_BASES)}.")
    rationale: str = about("Why the price is this.")
    author: ID = about("The stable id of the reporter or editor who gave it.")
    given_at: dt.datetime = about("When it was given.")


@output
class PublicCorrection:
    """Why a published price was looked at again."""

    id: ID = about("The correction's id, which its notice gives too.", "correction")
    ground: str = about(f"{choices(Correction.Ground)}.")
    rationale: str = about("What was wrong.", "correction_rationale")


@output
class SignOff:
    """An editor's signature on a price and all that it rests on."""

    id: ID = about("Its position in the log.", "sign_off")
    role: str = about("The signer's role.", lambda _: Role.EDITOR.value)
    signer: ID = about("The signer's stable id.", "editor")
    signed_at: dt.datetime = about("When it was given.")
    digest: str = about("Of the methodology version, inputs, decisions and result that were signed.")
    unbound: bool = about("Whether it was given at the shell with no digest of what the editor had seen.")
    early_close: str | None = about("Why it was signed before the cut-off.", "signed_early", blank=True)
    engine: int = about("The version of the engine that made the price.")
    reaffirmed: bool = about("Whether it reaffirms the price, after a correction that did not move it.")
    correction: PublicCorrection | None = about(
        "The correction that it belongs to.", lambda signed: signed if signed.correction else None
    )

"""What a correction can fix, and how its preview tells of a price. Figures and changes are text."""

import datetime
from typing import Any

import msgspec
from msgspec import Struct

from audit.refusals import Refusal


class _Fix(
    Struct, frozen=True, kw_only=True, tag_field="fix", omit_defaults=True, forbid_unknown_fields=True
):
    pass


class DealFix(_Fix, frozen=True, kw_only=True, tag="deal"):
    """Change fields of a deal. `cancelled` is among them."""

    deal: int
    changes: dict[str, str]


class AddedDeal(_Fix, frozen=True, kw_only=True, tag="added_deal"):
    """Take in a deal that was received before publication and recorded after it."""

    deal: int


class ValueFix(_Fix, frozen=True, kw_only=True, tag="value"):
    """Give an external value its right figures, or with none, cancel it."""

    series: str
    date: datetime.date
    period: str = ""
    value: str | None = None
    low: str | None = None
    high: str | None = None


class JudgementFix(_Fix, frozen=True, kw_only=True, tag="judgement"):
    """Give, change or withdraw a judgement. What is left out stays as it was."""

    series: str
    date: datetime.date
    period: str = ""
    value: str | None = None
    low: str | None = None
    high: str | None = None
    basis: str = ""
    rationale: str = ""
    withdrawn: bool = False


class Ruling(_Fix, frozen=True, kw_only=True, tag="decision"):
    """A decision on a deal: what is proposed before publication, and a fix after it."""

    deal: int
    kind: str
    reason: str
    rationale: str
    series: str = ""
    flag: str = ""
    despite: tuple[str, ...] = ()
    twin: int | None = None
    reverses: int | None = None
    note: str = ""


class Rewording(_Fix, frozen=True, kw_only=True, tag="rationale"):
    """Change the public rationale of a decision."""

    decision: int
    rationale: str


class Erratum(_Fix, frozen=True, kw_only=True, tag="methodology"):
    """Mend the version in force on a date, for every day signed under it.

    `keys` is TOML, as in a catalogue.
    """

    series: str
    date: datetime.date
    keys: str


class _Days(_Fix, frozen=True, kw_only=True):
    series: str
    date: datetime.date
    to: datetime.date | None = None


class Recalculation(_Days, frozen=True, kw_only=True, tag="engine"):
    """Work days out again with the present engine. It also reinstates a day that was withdrawn."""


class Withdrawal(_Days, frozen=True, kw_only=True, tag="withdrawal"):
    """Withdraw the prices of some days."""


Fix = (
    DealFix | AddedDeal | ValueFix | JudgementFix | Ruling | Rewording | Erratum | Recalculation | Withdrawal
)


class Move(Struct, frozen=True, kw_only=True):
    """One price that a correction reaches. Its figures are None where it had, or will have, none."""

    series: str
    date: datetime.date
    period: str
    revision: int
    old: dict[str, str | None]
    new: dict[str, str | None]

    @property
    def moves(self) -> bool:
        return self.old != self.new


def fixes_from(data: Any) -> list[Fix]:
    try:
        return msgspec.convert(data, list[Fix], strict=False)
    except msgspec.ValidationError as error:
        raise Refusal(f"A fix is not understood: {error}.", field="fixes") from None


def moves_from(data: Any) -> list[Move]:
    return msgspec.convert(data, list[Move])

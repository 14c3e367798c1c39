"""One series named `price` on an in-memory desk, with its inputs written as briefly as a test needs."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count

from bunkers.catalogue.loader import Document, load
from bunkers.engine.cases import Decision, Judgement
from bunkers.engine.desk import Desk
from bunkers.engine.market import Observation, Submission
from bunkers.engine.runner import Runner

DAY = date(2025, 3, 12)
"""A Wednesday."""
MARKET = 'market = { locations = ["harbour", "roads"], grade = "vlsfo", basis = "dob" }'
_serial = count(1)


def catalogue(keys, externals=(), more=""):
    """`externals` are codes, or codes with a unit after a space."""
    text = f'[defaults]\nunit = "USD/t"\n[series.price]\n{keys}\n{more}\n'
    for code, _, unit in (each.partition(" ") for each in externals):
        text += f'[series.{code}]\nmethod = "external"\nunit = "{unit or "USD/t"}"\n'
    return load([Document("test.toml", text)])


def at(clock, day=DAY):
    return datetime.combine(day, time.fromisoformat(clock), UTC)


def ahead(days, day=DAY):
    return day + timedelta(days=days)


def deal(price, volume=1000, *, clock="10:00", day=DAY, **terms):
    """Between two companies of its own, and from a source of its own, unless they are given."""
    serial = next(_serial)
    usual = {
        "ref": f"R{serial}",
        "traded_at": at(clock, day),
        "location": "harbour",
        "grade": "vlsfo",
        "basis": "dob",
        "buyer": f"Buyer {serial}",
        "seller": f"Seller {serial}",
        "source": f"Source {serial}",
    }
    terms["quality"] = {name: Decimal(figure) for name, figure in terms.get("quality", {}).items()}
    return Submission(price=Decimal(price), volume=volume and Decimal(volume), **usual | terms)


def bid(price, **terms):
    return deal(price, None, kind="bid", **terms)


def offer(price, **terms):
    return deal(price, None, kind="offer", **terms)


def value(series, figure, day=DAY, period=""):
    """A figure, or a pair of low and high."""
    if isinstance(figure, tuple):
        low, high = map(Decimal, figure)
        return Observation(series=series, date=day, period=period, low=low, high=high)
    return Observation(series=series, date=day, period=period, value=Decimal(figure))


def forward(series, figures, day=DAY):
    return [value(series, figure, day, period) for period, figure in figures.items()]


def decision(entry, kind, deal, **more):
    """Deals are numbered from 1 in the order given, so a decision's entry should be well above that."""
    return Decision(id=entry, entry=entry, kind=kind, deal=deal, **more)


def judgement(figure, basis="market_conditions", entry=900, **more):
    return Judgement(id=entry, entry=entry, value=Decimal(figure), basis=basis, rationale="Thin day.", **more)


class StaffedDesk(Desk):
    """A desk at which people have decided, doubted, judged and analysed."""

    def __init__(self, *inputs, decisions=(), doubts=(), judgements=(), analysed=(), register=None):
        super().__init__(*inputs, register=register)
        self.given = {"decisions": decisions, "doubts": doubts, "judgements": judgements}
        self.analyses = frozenset(analysed)

    def decisions(self, deals):
        return self.given["decisions"]

    def doubts(self, deals):
        return self.given["doubts"]

    def judgements(self, series, day):
        return self.given["judgements"] if series == "price" else ()

    def analysed(self, series, day, digest):
        return self.analyses


def drafted(book, deals=(), values=(), day=DAY, **people):
    return Runner(book, StaffedDesk(book, deals, values, **people)).draft("price", day)


def assessed(deals, keys="", *, method="vwa", values=(), more="", **others):
    """The draft of a series that reads the test market. `index` is an external series."""
    book = catalogue(f'method = "{method}"\n{MARKET}\n{keys}', ["index"], more)
    return drafted(book, deals, values, **others)


def reasons(draft):
    """Why each deal was left out, in the order in which the deals were given."""
    uses = sorted((use for result in draft.results for use in result.uses), key=lambda use: use.deal.id)
    return [" ".join(use.reasons) for use in uses]


def figures(draft):
    return {result.period: result.figures["value"] for result in draft.results}


def flagged(draft, code):
    return sorted(flag.deal for flag in draft.flags if flag.code == code)

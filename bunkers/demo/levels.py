"""Invented price levels. Crude oil wanders, each product follows it, and each place follows its product.

A level depends on nothing but the seed and the date, so any day can be made without the days before it.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

from bunkers.engine import periods
from bunkers.engine.methodology import Methodology, market_of


class Product(NamedTuple):
    barrels_per_tonne: Decimal
    crack: int
    """Its usual margin over crude, in dollars a barrel."""


PRODUCTS = {
    "crude": Product(Decimal("7.45"), 0),
    "naphtha": Product(Decimal("8.9"), -3),
    "gasoline": Product(Decimal("8.33"), 13),
    "jet": Product(Decimal("7.88"), 19),
    "gasoil": Product(Decimal("7.45"), 17),
    "vgo": Product(Decimal("6.84"), 5),
    "vlsfo": Product(Decimal("6.35"), 10),
    "hsfo": Product(Decimal("6.35"), -6),
}
# Each grade's product, and its premium to that in dollars a tonne. The first pattern that fits is taken.
_GRADES = {
    "brent": ("crude", 0), "dubai": ("crude", -9), "naphtha": ("naphtha", 0), "jet": ("jet", 0),
    "gasoline91": ("gasoline", -6), "gasoline92": ("gasoline", -18), "gasoline95": ("gasoline", 12),
    "gasoline9[78]": ("gasoline", 38), "eurobob": ("gasoline", 0), "eurobob-nonoxy": ("gasoline", 5),
    "mtbe": ("gasoline", 170), "gasoil10": ("gasoil", 10), "gasoil50": ("gasoil", 7),
    "gasoil500": ("gasoil", 1), "gasoil2?00": ("gasoil", -7), "gasoil5000": ("gasoil", -12),
    "gasoil-russian": ("gasoil", -14), "gasoil": ("gasoil", 0), "diesel*": ("gasoil", 13),
    "ulsd": ("gasoil", 24), "heating-oil*": ("gasoil", -6), "mgo*": ("gasoil", 4), "mdo": ("gasoil", -10),
    "b35-mgo": ("gasoil", 120), "eca": ("gasoil", -55), "vgo-ls": ("vgo", 10), "vgo-hs": ("vgo", -12),
    "straight-run": ("vgo", -20), "vlsfo": ("vlsfo", 0), "lsfo180": ("vlsfo", -28), "lsfo*": ("vlsfo", -48),
    "lswr": ("vlsfo", -25), "msfo": ("hsfo", 22), "m100": ("hsfo", 28), "hsfo180": ("hsfo", 12),
    "hsfo500": ("hsfo", -6), "rmk": ("hsfo", -9), "hsfo*": ("hsfo", 0), "rmg": ("hsfo", 0),
    "b24": ("vlsfo", 190), "b30*": ("vlsfo", 260), "ucome": ("gasoil", 560), "advanced-fame": ("gasoil", 640),
    "[br]99": ("gasoil", 480),
}  # fmt: skip
_BASES = {
    "dob": 14,
    "dob-swaps": 14,
    "exwharf": 8,
    "posted": 70,
    "cif": 9,
    "cfr": 14,
    "forward": 14,
    "sts": 20,
}
_PLACES = {
    "ara": -14, "amsterdam": -14, "antwerp": -14, "rotterdam": -14, "europoort": -14, "nwe": -12, "ice": 0,
    "nymex": 0, "dubai": 0, "west-med": -4, "singapore": 6, "fujairah": 2, "zhoushan": 12, "shanghai": 17,
    "hong-kong": 20, "japan": 10, "south-korea": 14, "south-china": 12, "indonesia": 0, "us-gulf": -10,
    "houston": -6, "new-york": 8, "gibraltar": 16, "algeciras": 16, "ceuta": 16,
    "gibraltar-algeciras-ceuta": 16,
}  # fmt: skip
# What does not follow crude: its usual level in its own unit, and how many per cent it strays from that.
_OTHERS = {
    "eua.*": ("72", 14), "fx.eur-usd": ("1.09", 3), "gasoline.barrels-per-tonne": ("8.33", 0),
    "ucome.energy": ("35.1", 0), "*.distance-share": ("0.9", 0), "*.co2-factor": ("2.2", 0),
    "*.credits": ("430", 10), "*.fees": ("25", 0), "*.costs": ("45", 0), "*.barge-cost": ("30", 0),
    "*.clean-fuel-cost": ("38", 10), "freight.*.biodiesel": ("95", 10), "freight.*": ("150", 22),
    "flat.*.quoin-island": ("2.9", 0), "flat.quoin-island.chiba*": ("22.4", 0),
    "flat.*.singapore": ("13.6", 0), "flat.*": ("8.6", 0),
    "us-gulf.lng": ("9.5", 16), "nwe.lng-bunker": ("15", 16), "*.lng*": ("13", 16),
    "*.green-ammonia": ("1350", 4), "*.blue-ammonia": ("690", 9), "middle-east.ammonia": ("370", 14),
    "nwe.ammonia": ("540", 14), "*.ammonia": ("440", 14), "nwe.hydrogen": ("7200", 4),
    "*.hydrogen": ("5600", 4), "*.biomethanol": ("1080", 7), "*.low-carbon-methanol": ("920", 7),
    "*.methanol": ("345", 10),
}  # fmt: skip
_YUAN_A_DOLLAR = Decimal("7.2")
_GALLONS_A_BARREL = 42
# Crude's swings: days from one turn to the next, and their size in cents a barrel.
_SWINGS = ((420, 900), (95, 450), (23, 220), (6, 110), (1, 45))


def level(code: str, rules: Methodology, day: date, period: str = "", *, seed: int = 0) -> Decimal:
    """What a series that is traded or external is worth on a day, in its own unit."""
    market = market_of(rules)
    if market is None and (other := _fitting(_OTHERS, code)):
        usual, strays = _OTHERS[other]
        family = _wave(seed, other, day, 75) + _wave(seed, other, day, 7) / 4
        own = _wave(seed, code, day, 20) / 6
        return Decimal(usual) * (1 + strays * (family + own) / 100)
    place, grade, basis = market.keys[0] if market else _market_in(code)
    product, premium = _GRADES[_fitting(_GRADES, grade) or "vlsfo"]
    if basis == "premium":
        return _in_unit(9 + 5 * _wave(seed, code, day, 30) + _wave(seed, code, day, 3), product, rules.unit)
    away = _PLACES[place] if place in _PLACES else 55 + 35 * _draw(0, place, 0)
    tonne = _per_tonne(seed, product, day) + premium + _BASES.get(basis, 0) + away
    tonne += 3 * _wave(seed, f"{_PLACES.get(place, place)} {product}", day, 9)
    return _in_unit(tonne * _forward(seed, product, day, period), product, rules.unit)


def _market_in(code: str) -> tuple[str, str, str]:
    """An external series has no market, but its code reads like one."""
    place, grade, basis, *_ = *code.split("."), "", ""
    return place, place if place == "dubai" else grade, basis


@lru_cache(maxsize=4096)
def _per_tonne(seed: int, product: str, day: date) -> Decimal:
    crude = 76 + sum(cents * _wave(seed, "crude", day, days) for days, cents in _SWINGS) / Decimal(100)
    barrels, crack = PRODUCTS[product]
    margin = crack and crack + 3 * _wave(seed, product, day, 60) + _wave(seed, product, day, 4) / 2
    return (crude + margin) * barrels


def _forward(seed: int, product: str, day: date, period: str) -> Decimal:
    """A period's price as a share of the spot price: a backwardation that flattens with time."""
    if not period:
        return Decimal(1)
    named = periods.named(period)
    months = Decimal((named.first - day).days + (named.last - day).days) / 61
    depth = (9 + 4 * _wave(seed, f"{product} structure", day, 45)) / 100
    return 1 - depth * months / (months + 14)


def _in_unit(tonne: Decimal, product: str, unit: str) -> Decimal:
    barrel = tonne / PRODUCTS[product].barrels_per_tonne
    gallon = barrel / _GALLONS_A_BARREL
    others = {"USD/bbl": barrel, "USD/USG": gallon, "USc/USG": 100 * gallon, "CNY/t": tonne * _YUAN_A_DOLLAR}
    return others.get(unit, tonne)


def _fitting(table: Iterable[str], name: str) -> str | None:
    return _first_fit(tuple(table), name)


@lru_cache(maxsize=4096)
def _first_fit(patterns: tuple[str, ...], name: str) -> str | None:
    return next((pattern for pattern in patterns if fnmatchcase(name, pattern)), None)


def _wave(seed: int, name: str, day: date, days: int) -> Decimal:
    """Between -1 and 1, and heading for a new point every so many days."""
    turn, since = divmod(day.toordinal(), days)
    return (_draw(seed, name, turn) * (days - since) + _draw(seed, name, turn + 1) * since) / days


@lru_cache(maxsize=16384)
def _draw(seed: int, name: str, turn: int) -> Decimal:
    number = int.from_bytes(blake2b(f"{seed} {name} {turn}".encode(), digest_size=4).digest())
    return Decimal(number % 2001 - 1000) / 1000

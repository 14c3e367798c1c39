"""Currencies and units, as they are written beside a figure, in a header or in a column of their own."""

import re
from functools import lru_cache
from typing import NamedTuple

from audit.refusals import Refusal
from bunkers.sheets.cells import Cell, plain, quoted

CURRENCY_CODES = (
    "AED ARS AUD BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR JPY KRW KWD LKR MXN MYR "
    "NGN NOK NPR NZD OMR PHP PKR PLN QAR RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"
)
_CURRENCIES = {code.lower(): code for code in CURRENCY_CODES.split()} | {
    "$": "USD", "us$": "USD", "$us": "USD", "dollar": "USD", "dollars": "USD", "€": "EUR", "euro": "EUR",
    "euros": "EUR", "£": "GBP", "s$": "SGD", "sg$": "SGD", "hk$": "HKD", "a$": "AUD", "c$": "CAD",
    "r$": "BRL", "¥": "JPY or CNY", "rmb": "CNY", "yuan": "CNY", "yen": "JPY", "₩": "KRW", "₹": "INR",
    "₽": "RUB", "¢": "US cents", "usc": "US cents", "cents": "US cents",
}  # fmt: skip
_MEASURES = {
    ("t", 1): "t mt mts te ton tons tonne tonnes tco2 tco2e pmt 吨",
    ("t", 1000): "kt kmt kts kilotonnes",
    ("bbl", 1): "bl bbl bbls barrel barrels",
    ("bbl", 1000): "kb kbbl kbbls",
    ("", 1000): "k 000 000s thousand thousands",
    ("m3", 1): "m3 cbm kl",
    ("litres", 1): "l ltr litre litres liter liters",
    ("gallons", 1): "gal usg gallon gallons",
    ("kg", 1): "kg",
    ("long tons", 1): "lt",
}
_MEASURE_OF = {word: measure for measure, words in _MEASURES.items() for word in words.split()}
_FILLERS = {"per", "in", "of", "metric", "us"}
_WORDS = re.compile(r"\$us\b|(?:us|sg?|hk|[acr])?\$|[€£¥₩₹₽¢]|\w+|[^\s/.,'-]")


class Unit(NamedTuple):
    """What was stated: any part may be missing. `other` holds the words that are no currency or unit."""

    currency: str = ""
    measure: str = ""
    times: int = 1
    other: str = ""


@lru_cache(maxsize=1024)
def unit(written: Cell) -> Unit:
    currency, measure, times, other = "", "", 1, []
    for word in _WORDS.findall(re.sub(r"\bm[./]t\b", "mt", plain(written).casefold())):
        if word in _CURRENCIES and (not currency or "$" in word or word.startswith("dollar")):
            currency = currency or _CURRENCIES[word]
        elif word in _MEASURE_OF and not (measure and _MEASURE_OF[word][0]):
            measure = measure or _MEASURE_OF[word][0]
            times *= _MEASURE_OF[word][1]
        elif word not in _FILLERS and _CURRENCIES.get(word) != currency:
            other.append(word)
    return Unit(currency, measure, times, " ".join(other))


def check_currency(stated: Unit, assessed_in: str) -> None:
    own = unit(assessed_in).currency
    if stated.currency and own and own not in stated.currency.split(" or "):
        raise Refusal(f"The price is in {stated.currency}, but the series is in {assessed_in}. Convert it.")


def check_measure(stated: Unit, assessed_in: str) -> None:
    own = unit(assessed_in).measure
    if stated.measure and own and stated.measure != own:
        raise Refusal(f"The price is per {stated.measure}, but the series is in {assessed_in}. Convert it.")
    if assessed_in and stated.times != unit(assessed_in).times:
        raise Refusal(f"The price is in thousands, but the series is in {assessed_in}. Write it in full.")


def check_price(written: Cell, assessed_in: str) -> None:
    """Refuses words beside a price, unless they name the currency and unit in which it is assessed.

    A row whose series is not known has no `assessed_in`, and a problem of its own already.
    """
    if not assessed_in:
        return
    stated = unit(written)
    if not set(stated.other.split()) <= set(unit(assessed_in).other.split()):
        raise Refusal(
            f"{quoted(written)} is not the series' currency or unit. Give the price in {assessed_in}."
        )
    check_currency(stated, assessed_in)
    check_measure(stated, assessed_in)

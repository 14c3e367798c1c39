"""The trade's general words for grades and terms: a second try, after the catalogue's own aliases."""

import re

from audit.refusals import Refusal
from bunkers.catalogue.catalogue import Catalogue, TermKind, spelling
from bunkers.engine.market import Kind, MarketKey
from bunkers.sheets.cells import Cell, line, plain, quoted
from bunkers.sheets.headers import vocabulary

_KINDS: dict[Kind, str] = {
    "deal": "trade,traded,done,fixture,fixed,stem,transaction",
    "bid": "",
    "offer": "ask,offered",
    "posted": "posted price,posting",
}
_BASES = vocabulary(
    {
        "dob": "delivered,delivered on board,dlvd,dlv,del,delvd,dld,delivered by barge",
        "exwharf": "ex wharf,exwhf,xwharf,ex pipe",
    }
)
_FLAGS = vocabulary({"yes": "y,true,1,x,ja,oui,si,wahr,vrai,是", "no": "n,false,0,nein,non,falsch,faux,否"})
_RESIDUAL = r"(?:rm[egk]|ifo|hfo|fo|fueloil|mf|marinefuel|cst|380|180|500)"
_LOW = r"(?:v?lsfo|vlsf?|verylowsul(?:ph|f)ur(?:fueloil)?|(?:max)?0\.50?s?(?:max)?)"
_ULTRA = r"(?:ulsfo|eca|ultralowsul(?:ph|f)ur(?:fueloil)?)"
_HIGH = r"(?:hsfo|hs|highsul(?:ph|f)ur|(?:max)?3\.50?s?(?:max)?)"
_TENTH = r"(?:(?:max)?0\.10?s?(?:max)?)"
_GRADES = {
    "vlsfo": rf"{_RESIDUAL}*(?:{_LOW}{_RESIDUAL}*)+",
    "eca": rf"(?:{_ULTRA}{_RESIDUAL}*{_TENTH}?|(?:lsfo|{_RESIDUAL}+){_TENTH})",
    "mgo": rf"{_TENTH}?(?:ls|mgo|dma|(?:lowsul(?:ph|f)ur)?(?:marine)?gasoil)+(?<!ls){_TENTH}?",
    "mdo": r"(?:mdo|dmb|marinediesel(?:oil)?)+",
}


def code(catalogue: Catalogue, kind: TermKind, cell: Cell) -> str:
    """The catalogue's code for a location, grade or basis."""
    word = line(cell)
    if not word:
        raise Refusal(f"Give the {kind}.", field=kind)
    try:
        return catalogue.term(kind, word[:100])
    except Refusal:
        spelt = spelling(word[:60])
        if kind == "location" and spelt.startswith("portof"):
            return catalogue.term(kind, spelt.removeprefix("portof"))
        general = _grade(word, spelt) if kind == "grade" else _BASES.get(spelt) if kind == "basis" else None
        if general and general in catalogue.terms[kind]:
            return general
        raise


def market(catalogue: Catalogue, location: str, grade: str, basis: str) -> MarketKey:
    """The market of three codes. A word such as HSFO may be a code in one port and a synonym in another."""
    if (location, grade, basis) not in catalogue.markets:
        general = (location, _grade(grade, spelling(grade)) or grade, basis)
        if general in catalogue.markets:
            return general
    return catalogue.market(location, grade, basis)


def _grade(word: str, spelt: str) -> str | None:
    for grade, pattern in _GRADES.items():
        if re.fullmatch(pattern, spelt):
            return grade
    if not re.fullmatch(rf"(?:{_RESIDUAL}|{_HIGH})+", spelt):
        return None
    grade = "hsfo" + next((viscosity for viscosity in ("180", "500") if viscosity in spelt), "380")
    if re.search(rf"{_HIGH}|ifo[0-9]", spelt):
        return grade
    raise Refusal(f"{quoted(word)} may be high or low sulphur. Write {grade} or vlsfo.", field="grade")


def kind(cell: Cell) -> Kind:
    spelt = spelling(plain(cell)) or "deal"
    for name, others in _KINDS.items():
        if spelt in map(spelling, (name, *others.split(","))):
            return name
    raise Refusal(f"{quoted(cell)} is not a kind. Write {', '.join(_KINDS)}.")


def flag(cell: Cell) -> bool:
    written = plain(cell)
    if written and spelling(written) not in _FLAGS:
        raise Refusal(f"{quoted(cell)} is neither yes nor no.")
    return _FLAGS.get(spelling(written)) == "yes"


def series(catalogue: Catalogue, cell: Cell) -> str:
    """A series' code, in whatever case it was typed."""
    written = line(cell)
    return catalogue.known(written.lower() if written.lower() in catalogue.versions else written)

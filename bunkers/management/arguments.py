"""The flags that several commands share."""

from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from audit.management.base import day, pair
from audit.refusals import Refusal
from bunkers.catalogue import loader
from bunkers.catalogue.catalogue import Catalogue
from bunkers.sheets.options import Options


def add_days(parser: ArgumentParser, *, series: bool = True) -> None:
    parser.add_argument(
        "--date", type=day, required=True, metavar="D", help="the day, or the first of several"
    )
    parser.add_argument("--to", type=day, metavar="D", help="the last day")
    if series:
        parser.add_argument(
            "--series", action="append", metavar="CODE", help="only this series; may be repeated"
        )


def days(options: dict[str, Any]) -> tuple[date, date]:
    first, last = options["date"], options["to"] or options["date"]
    if last < first:
        raise Refusal(f"--to {last} is before --date {first}.")
    return first, last


def add_catalogue(parser: ArgumentParser) -> None:
    help = "a catalogue in TOML, in place of the built-in one; may be repeated"
    parser.add_argument("--catalogue", type=Path, action="append", metavar="FILE", help=help)


def offered_catalogue(options: dict[str, Any]) -> Catalogue:
    return loader.load(
        map(loader.document, options["catalogue"]) if options["catalogue"] else loader.built_in()
    )


def add_sheet_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read a sheet")
    group.add_argument("--timezone", metavar="ZONE", help="the zone of times that state none")
    group.add_argument("--date-order", choices=["dmy", "mdy"])
    group.add_argument("--decimal-mark", choices=["point", "comma"])
    group.add_argument(
        "--ambiguous-time", choices=["earlier", "later"], help="for an hour that a clock change repeats"
    )
    group.add_argument("--encoding", help="such as cp1252 or gbk")
    group.add_argument("--worksheet", metavar="NAME")
    group.add_argument("--source", metavar="COMPANY", help="whose sheet it is: its saved habits apply")
    columns = 'what a column holds: a field, a series or "ignore"; may be repeated'
    group.add_argument("--column", type=_header_pair, action="append", metavar="HEADER=NAME", help=columns)
    where = "read only the rows with this value; may be repeated"
    group.add_argument("--where", type=pair, action="append", metavar="HEADER=VALUE", help=where)


def sheet_options(options: dict[str, Any], *, series: str = "") -> Options:
    plain = ("timezone", "date_order", "decimal_mark", "ambiguous_time", "encoding", "worksheet", "source")
    return Options(
        **{name: options[name] for name in plain if options[name]},
        columns=dict(options["column"] or ()),
        where=dict(options["where"] or ()),
        series=series,
    )


def _header_pair(text: str) -> tuple[str, str]:
    """A header may hold an equals sign itself, and what it is taken for never does."""
    header, equals, name = text.rpartition("=")
    return (header.strip(), name.strip()) if equals else pair(text)

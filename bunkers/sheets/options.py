"""What a person can say about a sheet that the sheet does not say itself."""

from typing import Literal

from msgspec import Struct

IGNORE = "ignore"


class Options(Struct, kw_only=True, omit_defaults=True):
    """Each settles one doubt, and is saved as JSON.

    `columns` maps a header to a field, to a series or to "ignore". `where` keeps only the rows that have a
    value under a header. `series` is that of a date-and-value file, and `source` that of deals that name
    none. `ambiguous_time` chooses between the two moments of a time that a clock change repeats.
    """

    timezone: str = ""
    date_order: Literal["", "dmy", "mdy"] = ""
    decimal_mark: Literal["", "point", "comma"] = ""
    encoding: str = ""
    worksheet: str = ""
    columns: dict[str, str] = {}
    where: dict[str, str] = {}
    series: str = ""
    source: str = ""
    ambiguous_time: Literal["", "earlier", "later"] = ""


NO_OPTIONS = Options()

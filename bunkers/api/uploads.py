"""Importing sheets."""

import datetime as dt
from operator import itemgetter
from typing import Any

import msgspec
from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.refusals import Refusal
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, related, stated
from bunkers.api.kit.roots import Roots, where
from bunkers.api.kit.scalars import Json
from bunkers.api.market import by_name
from bunkers.api.people import Person, author
from bunkers.services import uploads as service
from bunkers.services.market import SUBMITTERS
from bunkers.sheets.options import Options

roots = Roots()


@output
class Upload:
    """A sheet that was imported. The file is kept under its digest."""

    id: ID = about("Its id.")
    kind: str = about(f"{choices(models.Upload.Kind)}.")
    state: str = about(f"{choices(models.Upload.State)}. Only history waits for approval.")
    name: str = about("The file's name.")
    digest: str = about("The file's SHA-256.")
    rows: int = about("How many rows were read.")
    options: Json = about("How it was read.", lambda upload: msgspec.json.decode(upload.options))
    recorded_at: dt.datetime = about("When it was imported.")
    recorded_by: Person | None = author("Who imported it.")
    decided_by: Person | None = related("Who approved or rejected an import of history.", "decided_by")


@output
class SheetHabits:
    """How one source writes its sheets."""

    id: ID = about("Its id.")
    source: str = about("The source.")
    options: Json = about("The options that read them.", lambda habits: msgspec.json.decode(habits.options))


@output
class Column:
    """What a header was taken for."""

    header: str = about("As the sheet has it.", itemgetter(0))
    meaning: str = about("The field or series that it was read as.", itemgetter(1))


@output
class Import:
    """How a sheet was read, and what came of it."""

    upload: ID | None = about(
        "The upload's id. Null in a dry run, or if nothing was new.",
        lambda done: done.upload and done.upload.id,
    )
    added: int = about("How many rows were new.")
    repeated: int = about("How many were on record already.")
    problems: list[str] = about("In a dry run, why the sheet would be refused.")
    warnings: list[str] = about("What was left out or assumed.", "reading.warnings")
    notes: list[str] = about("How the file was read.", "reading.notes")
    columns: list[Column] = about(
        "What each header was taken for.", lambda done: done.reading.columns.items()
    )


@given
class HeaderInput:
    """A header, and what is said of it."""

    header: str = about("As the sheet has it.")
    value: str = about("A field, a series or `ignore`, or in `where`, the text that a row must have.")


@given
class SheetOptions:
    """What a sheet does not say itself. Each option settles one doubt."""

    timezone: str | None = about("The zone of times that have none. By default, the market's.", default=None)
    date_order: str | None = about("`dmy` or `mdy`.", default=None)
    decimal_mark: str | None = about("`point` or `comma`.", default=None)
    encoding: str | None = about("The encoding of a text file.", default=None)
    worksheet: str | None = about("The worksheet to read.", default=None)
    columns: list[HeaderInput] | None = about("What some headers mean.", default=None)
    where: list[HeaderInput] | None = about("Keep only the rows that have these values.", default=None)
    series: str | None = about("The series of a date-and-value file.", default=None)
    source: str | None = about("The source of deals that name none. Its saved habits apply.", default=None)
    ambiguous_time: str | None = about(
        "`earlier` or `later`, for a time that a clock change repeats.", default=None
    )


@given
class SheetInput:
    """A file of deals or values: CSV, TSV, xlsx, xls or ods."""

    name: str = about("The file's name.")
    data: bytes = about("The file.")
    options: SheetOptions | None = about("What it does not say itself.", default=None)
    dry_run: bool = about("Read and check it, and store nothing.", default=False)


def _options(options: SheetOptions | None) -> Options:
    settings = {
        name: by_name([(each.header, each.value) for each in value], name)
        if isinstance(value, list)
        else value
        for name, value in (stated(options) if options else {}).items()
    }
    try:
        return msgspec.convert(settings, Options)
    except msgspec.ValidationError as error:
        raise Refusal(f"An option is not understood: {str(error)[:200]}.", field="options") from None


def _arguments(caller: Caller, sheet: SheetInput) -> dict[str, Any]:
    return vars(sheet) | {"options": _options(sheet.options)} | caller.acting


@roots.listing(Upload, STAFF)
def uploads(caller: Caller, state: str | None = None) -> object:
    """The sheets that were imported, newest first."""
    return where(models.Upload.objects.order_by("-id"), state=state)


@roots.listing(SheetHabits, STAFF)
def sheet_habits(caller: Caller) -> object:
    """The options saved for each source's sheets."""
    return models.SheetHabits.objects.order_by("source")


@roots.mutation(Import, SUBMITTERS)
def import_deals(caller: Caller, sheet: SheetInput) -> object:
    """Import a sheet of deals: all rows or none. A contributor's are its own company's.

    sheet: The file.
    """
    return service.import_deals(**_arguments(caller, sheet))


@roots.mutation(Import, REPORTING)
def import_values(caller: Caller, sheet: SheetInput) -> object:
    """Import a sheet of external values: all rows or none.

    sheet: The file.
    """
    return service.import_values(**_arguments(caller, sheet))


@roots.mutation(Import, REPORTING)
def import_history(caller: Caller, sheet: SheetInput) -> object:
    """Propose the agency's prices from before Ullage. They show, labelled as imported, once approved.

    sheet: The file, laid out as one of values.
    """
    return service.import_history(**_arguments(caller, sheet))


@roots.mutation(Upload, [Role.EDITOR])
def decide_history(caller: Caller, id: ID, approve: bool) -> object:
    """Approve another's import of history, which publishes it, or reject it.

    id: The upload's id.
    approve: Whether to publish it.
    """
    return service.decide_history(upload=get(models.Upload, id), approve=approve, **caller.acting)


@roots.mutation(SheetHabits, REPORTING)
def save_habits(caller: Caller, options: SheetOptions) -> object:
    """Keep some options for a source's later sheets.

    options: The options, with their `source`.
    """
    return service.save_habits(options=_options(options), **caller.acting)

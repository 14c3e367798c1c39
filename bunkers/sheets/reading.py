"""The result of reading a sheet, and the limits on what is read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from audit.refusals import Refusal

MOST_BYTES = 100 * 1024 * 1024
MOST_ROWS = 1_000_000
MOST_CELLS = 30_000_000
MOST_PROBLEMS = 10_000
HEADER_WITHIN = 100
"""The header is looked for in this many rows."""

T = TypeVar("T")


class Problem(NamedTuple):
    """Why a sheet is refused. One that concerns the whole file has no row."""

    row: int | None
    column: str
    message: str

    def __str__(self) -> str:
        if self.row is None:
            return f'Column "{self.column}": {self.message}' if self.column else self.message
        return f"Row {self.row}{', ' if self.column else ''}{self.column}: {self.message}"


@dataclass
class Reading(Generic[T]):
    """The rows of a sheet or, if it has problems, those and no rows.

    `warnings` say what was left out or assumed, `notes` how the file was read, and `columns` what each
    header was taken for.
    """

    rows: list[T] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)

    def accepted(self, name: str) -> list[T]:
        """The rows, or one refusal that names the file and lists every problem."""
        if self.problems:
            raise Refusal(
                f"{name} is refused whole: it has {counted(len(self.problems), 'problem')}.",
                details=map(str, self.problems),
            )
        return self.rows

    def report(self, row: int | None, column: str, message: str) -> None:
        if len(self.problems) >= MOST_PROBLEMS:
            raise Refusal(f"Reading stopped at {MOST_PROBLEMS:,} problems. Mend these, and try again.")
        self.problems.append(Problem(row, column, message))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Around the work of a reader: a refusal ends it, and becomes the last problem found."""
        try:
            yield
        except Refusal as refusal:
            self.problems.append(Problem(None, "", refusal.message))
        if self.problems:
            self.rows = []
            self.problems = sorted(dict.fromkeys(self.problems), key=lambda problem: problem.row or 0)


def too_many_rows() -> Refusal:
    return Refusal(f"The sheet has more than {MOST_ROWS:,} rows. Split it.")


def too_many_cells() -> Refusal:
    return Refusal(f"The file spans more than {MOST_CELLS:,} cells. Split it, or delete unused columns.")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown

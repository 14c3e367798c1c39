"""What the commands share: refusals without a traceback, the acting user, tables and progress."""

import json
import os
import sys
from abc import ABC, abstractmethod
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import OperationalError

from audit.proofs.checkpoints import VerifierKey
from audit.refusals import Refusal
from audit.selectors import people, readiness
from audit.selectors.people import Actor

MOST_DETAILS = 200


class ShellCommand(BaseCommand, ABC):
    """Results go to standard output, and progress and messages to standard error."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color",
        "--force-color",
    }  # fmt: skip
    needs_store = True
    needs_guards = True

    @abstractmethod
    def run(self, **options: Any) -> None:
        """Do the command's work. A refusal ends it with its message."""

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if self.needs_store:
                readiness.check_store()
                if self.needs_guards:
                    readiness.check_guards()
            self.run(**options)
        except Refusal as refusal:
            more = len(refusal.details) - MOST_DETAILS
            lines = (
                refusal.message,
                *refusal.details[:MOST_DETAILS],
                *([f"... and {more:,} more."] if more > 0 else []),
            )
            raise CommandError("\n  ".join(lines)) from None
        except OperationalError as error:
            raise CommandError(
                f"The database failed, and unfinished work was undone: {str(error).strip()}"
            ) from None
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            raise CommandError(f"{error.filename or 'The system'}: {error.strerror or error}.") from None

    def say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def print_json(self, rows: Iterable[Any]) -> None:
        """A list, with one item on each line."""
        self.stdout.write("[" + ",\n ".join(json.dumps(row, ensure_ascii=False) for row in rows) + "]")

    def print_table(
        self, headers: Sequence[str], rows: Iterable[Sequence[object]], *, figures: Sequence[str] = ()
    ) -> None:
        """The columns named in `figures` are set to the right."""
        from rich import box
        from rich.console import Console
        from rich.table import Column, Table
        from rich.text import Text

        columns = (
            Column(name, justify="right" if name in figures else "left", overflow="fold") for name in headers
        )
        table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for row in rows:
            table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
        console = Console(force_terminal=self.stdout.isatty(), width=None if self.stdout.isatty() else 200)
        with console.capture() as captured:
            console.print(table)
        self.stdout.write("\n".join(line.rstrip() for line in captured.get().splitlines()))

    @contextmanager
    def progress(self, doing: str) -> Iterator[Callable[[int, int], None]]:
        """A bar on a terminal, moved by calls of (done, total). With no calls it shows that work goes on."""
        if not self.stderr.isatty():
            yield lambda done, total: None
            return
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(doing, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)


def add_actor(parser: CommandParser) -> None:
    parser.add_argument("--as", dest="username", metavar="USER", required=True, help="the acting user")


def acting(options: dict[str, Any]) -> Actor:
    return Actor(people.named(options["username"]), "shell")


def add_keys(parser: ArgumentParser) -> None:
    help = "the log's verifier key, or a file of them, one on each line; may be repeated"
    parser.add_argument("--key", action="append", required=True, help=help)


def verifier_keys(options: dict[str, Any]) -> list[VerifierKey]:
    """A key has two plus signs, which tell it from the name of a file."""
    given = options["key"]
    texts = (
        Path(key).read_text("utf-8-sig", "replace") if "+" not in key and Path(key).is_file() else key
        for key in given
    )
    return [VerifierKey.parse(line) for text in texts for line in text.split() or [""]]


def file_bytes(path: Path, most: int) -> bytes:
    """A file's content, refused unread if it is larger than `most`."""
    with path.open("rb") as file:
        data = b"" if (too_large := path.stat().st_size > most) else file.read(most + 1)
    if too_large or len(data) > most:
        raise Refusal(f"{path} is larger than {most // 2**20:,} MB.")
    return data


def day(text: str) -> date:
    try:
        parsed = date.fromisoformat(text)
    except ValueError:
        parsed = date.min
    if not 1900 <= parsed.year < 2200:
        raise ArgumentTypeError(f'"{text}" is not a date such as 2025-03-12')
    return parsed


def moment(text: str) -> datetime:
    try:
        parsed = datetime.fromisoformat(text)
        if parsed.tzinfo and 1900 <= parsed.year < 2200:
            return parsed
    except ValueError:
        pass
    raise ArgumentTypeError(f'"{text}" is not a time with its zone, such as 2025-03-12T19:00:00Z')


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not of the form NAME=VALUE')
    return name.strip(), value.strip()

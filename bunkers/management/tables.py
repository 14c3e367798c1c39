"""Drafts, as `assess` and `calculate` print them."""

from typing import Any

from audit.management.base import ShellCommand
from bunkers.engine.drafts import Draft

_FIGURES = ("Value", "Low", "High", "Volume")


def rows_of(draft: Draft, **more: object) -> list[dict[str, Any]]:
    return [{**row, "problems": draft.problems, **more} for row in draft.rows()]


def print_drafts(command: ShellCommand, rows: list[dict[str, Any]], *, as_json: bool) -> None:
    if as_json:
        command.print_json(rows)
    elif not rows:
        command.say("Nothing is due on these days.")
    else:
        command.print_table(
            ("Date", "Series", "Period", *_FIGURES, "Basis", "Status", "Why"),
            map(_cells, rows),
            figures=_FIGURES,
        )


def _cells(row: dict[str, Any]) -> list[object]:
    status = "published" if row.get("published") else row["status"]
    why = row["problems"][0] if row["problems"] and row["status"] != "ready" else ""
    return [
        *(row[key] for key in ("date", "series", "period", "value", "low", "high", "volume", "basis")),
        status,
        why,
    ]

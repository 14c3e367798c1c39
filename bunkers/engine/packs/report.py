"""A pack's readable report: the entries by control, as one page of HTML that needs nothing else."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from html import escape
from tempfile import SpooledTemporaryFile
from typing import Any

from audit.proofs.checkpoints import TreeHead, to_base64
from audit.proofs.entries import Opened
from bunkers.engine.packs.archive import Manifest

CONTROLS = {
    "Sign-offs": ("sign_off", "price", "countersignature"),
    "Screening": ("flag", "doubt"),
    "Exclusions": ("decision", "exclusion"),
    "Judgement": ("judgement",),
    "Key sources": ("analysis",),
    "Escalations and alerts": ("escalation", "inquiry", "evidence", "alert"),
    "Corrections": ("correction",),
    "Complaints": ("complaint",),
    "Changes and notices": ("methodology", "consultation", "comment", "review", "closure", "notice"),
    "Amended data": (),
    "People, interests and keys": ("user", "interest", "key", "pack"),
}
_CONTROL_OF = {subject: control for control, subjects in CONTROLS.items() for subject in subjects}
_UNSHOWN = frozenset(
    {
        "series",
        "date",
        "period",
        "recorded_at",
        "recorded_by",
        "actor",
        "digest",
        "workings",
        "rules",
        "links",
    }
    | {"fingerprint", "figures", "engine", "about"}
)
_COUNTED = ("deals", "values", "decisions", "judgements")
_PEOPLE = ("owner", "person", "investigator", "complainant", "author")
_IN_MEMORY_BYTES = 2**22
_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 80rem; padding: 0 1rem }
table { border-collapse: collapse; width: 100% } h2 { margin-top: 2.5rem } b { color: #555; font-weight: 500 }
th, td { border-bottom: 1px solid #ddd; padding: .3rem .6rem; text-align: left; vertical-align: top }
td:last-child { overflow-wrap: anywhere; width: 50% } th { background: #f3f3f3; position: sticky; top: 0 }
"""
_HEADS = "".join(f"<th>{name}" for name in ("Entry", "Time (UTC)", "By", "Action", "About", "Details"))


def html(manifest: Manifest, head: TreeHead, entries: Iterable[Opened]) -> Iterator[bytes]:
    """The report on a pack's entries, which are given in the order of the log, the earlier ones first."""
    names: dict[int, str] = {}
    counts: Counter[str] = Counter()
    with ExitStack() as stack:
        tables = {
            control: stack.enter_context(SpooledTemporaryFile(_IN_MEMORY_BYTES)) for control in CONTROLS
        }
        for entry in entries:
            if entry.subject == "user":
                names[entry.record] = entry.data["username"]
            if (control := _control(entry)) and _belongs(entry, manifest):
                tables[control].write(_row(entry, names).encode())
                counts[control] += 1
        yield _opening(manifest, head, counts).encode()
        for number, (control, table) in enumerate(tables.items()):
            yield f'<h2 id="control-{number}">{control}</h2>\n'.encode()
            yield (f"<table><tr>{_HEADS}\n" if counts[control] else "<p>Nothing was recorded.</p>\n").encode()
            table.seek(0)
            yield from table
            yield b"</table>\n" if counts[control] else b""


def _control(entry: Opened) -> str | None:
    match entry.subject:
        case "flag" if entry.data["code"] == "key_source":
            return "Key sources"
        case "analysis" if entry.data["flag"] != "key_source":
            return "Screening"
        case "sign_off" if "correction" in entry.data:
            return "Corrections"
        case "price" if entry.action != "price.published":
            return None if entry.action == "price.imported" else "Corrections"
        case "assessment" if "no_price_reason" in entry.data or "change_reason" in entry.data:
            return "Sign-offs"
        case "deal" | "value" | "company" if entry.record != entry.position:
            return "Amended data"
    return _CONTROL_OF.get(entry.subject)


def _belongs(entry: Opened, manifest: Manifest) -> bool:
    """The range is wider than the period. What is about another day, and was done on another, is left out."""
    first, last = manifest.first_day.isoformat(), manifest.last_day.isoformat()
    days = entry.data.get("date", first), entry.at.date().isoformat()
    return entry.position >= manifest.start and any(first <= day <= last for day in days)


def _opening(manifest: Manifest, head: TreeHead, counts: Mapping[str, int]) -> str:
    title = f"Auditor's pack, {manifest.first_day} to {manifest.last_day}"
    contents = "".join(
        f'<li><a href="#control-{number}">{control}</a>: {counts[control]:,}'
        for number, control in enumerate(CONTROLS)
    )
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
        f"<style>{_STYLE}</style>\n<h1>{title}</h1>\n"
        "<p><strong>Confidential:</strong> this names sources, counterparties and staff.</p>\n"
        f"<p>From entries {manifest.start:,} to {head.size - 1:,} of the log {escape(head.origin)}, "
        f"whose root is <code>{to_base64(head.root)}</code>. "
        "Each row gives its entry, which <code>log.jsonl</code> has in full. "
        "Check the pack with <code>ullage verify_pack</code> before you rely on this page.</p>\n"
        f"<p>Entries by control:</p><ul>{contents}</ul>\n"
    )


def _row(entry: Opened, names: Mapping[int, str]) -> str:
    data = entry.data
    by = f"{names.get(data['actor'], data['actor'])} ({entry.by.role})" if "actor" in data else entry.by.role
    about = " ".join(str(data[key]) for key in ("series", "period", "date") if key in data)
    action = f"{entry.subject} {entry.record} {entry.action.partition('.')[2]}".replace("_", " ")
    details = []
    for key, value in data.items():
        if entry.subject == "sign_off" and key in _COUNTED:
            value = len(value)
        elif isinstance(value, int) and (key.endswith("_by") or key in _PEOPLE):
            value = names.get(value, value)
        if key not in _UNSHOWN:
            details.append(f"<b>{escape(key.replace('_', ' '))}</b> {escape(_words(value))}")
    cells = (str(entry.position), f"{entry.at:%Y-%m-%d %H:%M:%S}", by, action, about)
    return f"<tr>{''.join(f'<td>{escape(cell)}' for cell in cells)}<td>{'; '.join(details)}\n"


def _words(value: Any) -> str:
    if isinstance(value, dict):
        stated = ((key, each) for key, each in value.items() if each not in (None, ""))
        return "(" + ", ".join(f"{key.replace('_', ' ')}: {_words(each)}" for key, each in stated) + ")"
    if isinstance(value, list):
        return ", ".join(_words(each) for each in value if each is not None)
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)

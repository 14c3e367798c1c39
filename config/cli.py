"""The `ullage` command: Django's, with our own help and no traceback for a bad setting."""

import os
import sys
import textwrap
from importlib import import_module, metadata

from audit.refusals import suggestion

_APPS = ("audit", "bunkers")
_OTHERS = "Auditing and reports"
_GROUPS = {
    "Starting": "demo init serve",
    "The day's work": "import_deals import_values assess sign_off propose_correction approve_correction "
    "export_prices import_history approve_history",
    "Methodology": "catalogue show_series compare_catalogue propose_change reviews_due monitor_curves",
    "Checks that need no store": "calculate verify_receipt verify_pack watch",
    _OTHERS: "",
    "People": "add_user users set_password remove_authenticator issue_token revoke_token deactivate_user",
    "Operations": "web worker beat jobs backup restore rotate_key",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    arguments = sys.argv[1:] or ["help"]
    if arguments[0] in ("--version", "version"):
        print(f"ullage {metadata.version('ullage')}")
        return
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
        _run(arguments)
    except ImproperlyConfigured as error:
        sys.exit(f"Ullage cannot start. {error}")
    except Error as error:
        # Later lines may quote a row.
        sys.exit(f"The database refused, and unfinished work was undone: {str(error).splitlines()[0]}")
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        sys.exit(130)


def _run(arguments: list[str]) -> None:
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    ours = {name: app for name, app in get_commands().items() if app in _APPS}
    asks_for_help = arguments[0] in ("help", "--help", "-h")
    if asks_for_help and len(arguments) == 1:
        print(_overview(ours))
        return
    name = arguments[1] if asks_for_help else arguments[0]
    if name not in get_commands():
        sys.exit(f'There is no command "{name}".{suggestion(name, ours)} `ullage help` lists them.')
    execute_from_command_line(["ullage", *([name, "--help"] if asks_for_help else arguments)])


def _overview(ours: dict[str, str]) -> str:
    from django.core.management import load_command_class

    groups = {title: [name for name in names.split() if name in ours] for title, names in _GROUPS.items()}
    groups[_OTHERS] = sorted(ours.keys() - {name for names in groups.values() for name in names})
    lines = ["Usage: ullage COMMAND [OPTIONS]"]
    for title, names in groups.items():
        lines += ["", title]
        for name in names:
            summary = load_command_class(ours[name], name).help.partition(". ")[0].rstrip(".")
            lines += textwrap.wrap(summary, 100, initial_indent=f"  {name:<20}", subsequent_indent=" " * 22)
    return "\n".join([*lines, "", "`ullage help COMMAND` gives a command's options."])

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connection
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.refusals import Refusal
from bunkers.demo import agency
from bunkers.demo.diary import FLAGSHIP
from bunkers.management import processes, serving
from bunkers.services import store

_OF_A_REAL_STORE = ("ULLAGE_", "DATABASE_", "CELERY_", "EMAIL_", "DJANGO_")
_OF_THIS_MACHINE = ("ULLAGE_HOSTS", "ULLAGE_LOG_LEVEL")
_OWN_HOME = "ULLAGE_DEMO_HOME"
"""Set in the process that the command starts in its own place: to "kept" or "temporary"."""
_QUERY = f'{{ prices(series: [\\"{FLAGSHIP}\\"], first: 3) {{ edges {{ node {{ date value }} }} }} }}'


class Command(ShellCommand):
    help = "Build a demonstration agency of invented data in a home of its own, and serve it."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        processes.add_address(parser)
        parser.add_argument(
            "--home",
            type=Path,
            metavar="DIR",
            help="keep the demonstration here, or use the one that is; by default it is new each time",
        )
        parser.add_argument("--no-serve", action="store_true", help="only build it, and say where it is")

    def run(self, **options: Any) -> None:
        kind = os.environ.pop(_OWN_HOME, "")
        if not kind:
            self._start_again(options)
        try:
            self._build()
            tokens = agency.tokens(now=timezone.now())
            connection.close()
            if options["no_serve"]:
                kind = "kept"
                self._welcome(
                    tokens, f"It is in {settings.HOME}. Give that to `ullage demo --home` to serve it."
                )
            else:
                serving.serve(
                    host=options["host"], port=options["port"], ready=lambda at: self._invite(tokens, at)
                )
        finally:
            if kind == "temporary":
                shutil.rmtree(settings.HOME, ignore_errors=True)

    def _start_again(self, options: dict[str, Any]) -> NoReturn:
        """Settings are read once, so a process that knows no other store takes this one's place."""
        if not options["no_serve"]:
            processes.listen(options["host"], options["port"]).close()
        home = options["home"] and options["home"].expanduser().absolute()
        if home and home.exists() and any(home.iterdir()) and not (home / "ullage.sqlite3").exists():
            raise Refusal(f"{home} holds other files. Give the demonstration a new or empty folder.")
        environment = {
            name: value
            for name, value in os.environ.items()
            if name in _OF_THIS_MACHINE or not name.startswith(_OF_A_REAL_STORE)
        }
        paths = (os.environ.get("PYTHONPATH"), str(Path(agency.__file__).parents[2]))
        environment |= {
            "ULLAGE_HOME": str(home or tempfile.mkdtemp(prefix="ullage-demo-")),
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            _OWN_HOME: "kept" if home else "temporary",
        }
        arguments = ["demo", f"--host={options['host']}", f"--port={options['port']}"]
        arguments += ["--no-serve"] if options["no_serve"] else []
        ullage = [sys.executable, "-P", "-c", "from config.cli import main; main()"]
        os.execve(sys.executable, [*ullage, *arguments], environment)

    def _build(self) -> None:
        built = (settings.HOME / "ullage.sqlite3").exists() and agency.is_built()
        store.migrate()
        if not built:
            self.say("Building the demonstration agency. That takes about half a minute.")
            with self.progress("Publishing") as progress:
                agency.build(now=timezone.now(), progress=progress)

    def _welcome(self, tokens: dict[str, str], *more: str) -> None:
        self.stdout.write("This is a demonstration: every company, deal and price in it is invented.\n\n")
        self.stdout.write("\n".join(f"  {name:<17}{token}" for name, token in tokens.items()))
        self.stdout.write("\n" + "\n".join(more))

    def _invite(self, tokens: dict[str, str], address: str) -> None:
        self._welcome(
            tokens,
            "Those are its users and their API tokens. Try:\n",
            f"  curl {address}/graphql -H 'Authorization: Bearer {tokens.get('client', 'TOKEN')}' \\",
            f"""    -H 'Content-Type: application/json' -d '{{"query": "{_QUERY}"}}'\n""",
            f"Open {address}/ and sign in as any of them with one click. Ctrl-C stops it.",
        )

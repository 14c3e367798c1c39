from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor
from audit.refusals import Cause, Refusal
from audit.selectors import records
from bunkers.management.previews import preview
from bunkers.models import Correction
from bunkers.services import corrections


class Command(ShellCommand):
    help = "Approve a correction, and publish it with all that depends on it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", metavar="ID")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        correction = records.get(Correction, options["id"])
        try:
            corrections.approve_correction(
                correction=correction, digest=None, actor=acting(options), now=timezone.now()
            )
        except Refusal as refusal:
            if refusal.cause is Cause.STALE:
                self.say(preview(correction))
            raise
        correction = corrections.publish_correction(id=correction.id, now=timezone.now())
        self.say(preview(correction))
        if correction.state != Correction.State.PUBLISHED:
            raise Refusal(f"It was not published. {correction.decision_note}")
        self.stdout.write(f"Correction {correction.id} is published.")

from collections import defaultdict
from typing import Any

from django.utils import timezone

from audit.management.base import ShellCommand
from audit.models import Token, User


class Command(ShellCommand):
    help = "List the users, with the tokens that have not expired or been revoked."

    def run(self, **options: Any) -> None:
        tokens = defaultdict(list)
        for token in Token.objects.filter(revoked=False, expires_at__gt=timezone.now()).order_by("id"):
            tokens[token.user_id].append(f"{token.id}: {token.name}, until {token.expires_at:%Y-%m-%d}")
        self.print_table(
            ("User", "Role", "State", "Tokens"),
            (
                (
                    user.username,
                    user.role,
                    "active" if user.is_active else "deactivated",
                    "\n".join(tokens[user.id]),
                )
                for user in User.objects.order_by("username")
            ),
        )

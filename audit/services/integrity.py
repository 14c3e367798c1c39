"""The nightly check, whose result goes into the log."""

import logging
from datetime import datetime

from audit.models import IntegrityCheck, Role
from audit.proofs.checkpoints import to_base64
from audit.selectors import integrity, people
from audit.services import mail
from audit.services.log import writing

logger = logging.getLogger(__name__)


def check(*, now: datetime) -> IntegrityCheck:
    """Verify the store without holding up a writer. Compliance and the managers are told of a failure."""
    verdict = integrity.verify()
    result = IntegrityCheck(
        passed=not verdict.findings,
        entries=verdict.entries,
        root=to_base64(verdict.root),
        findings=verdict.findings,
    )
    if not result.passed:
        logger.error("The store does not agree with its log. Run `ullage verify_log`.")
    with writing(people.SCHEDULE, now) as journal:
        if not result.passed:
            mail.tell(
                people.active(Role.COMPLIANCE, Role.MANAGER),
                subject="The store does not agree with its log",
                body="\n".join(("The nightly integrity check found:", "", *verdict.findings)),
                now=now,
            )
        return journal.add(result, "passed" if result.passed else "failed")

"""What lets anyone check the log from outside: its keys, its checkpoints, and proofs that it only grew."""

from audit.selectors import log
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.roots import EVERYONE, Roots
from bunkers.api.kit.scalars import Long

roots = Roots()


@roots.query(str, EVERYONE)
def checkpoint(caller: Caller) -> str:
    """The newest signed note of the log's size and root. Keep it, to hold later ones against."""
    return log.checkpoint().note


@roots.query(list[str], EVERYONE)
def public_keys(caller: Caller) -> list[str]:
    """Every verifier key that the log has had, oldest first, in signed-note form. The last signs now."""
    return [str(key) for key in log.public_keys()]


@roots.query(list[str], EVERYONE)
def consistency_proof(caller: Caller, from_: Long, to: Long) -> list[str]:
    """The base64 hashes that show a later log to begin with an earlier one (RFC 6962).

    from_: The size in the earlier checkpoint.
    to: The size in the later checkpoint.
    """
    return log.consistency_proof(from_, to)

from audit.models.jobs import Job
from audit.models.log import Checkpoint, Entry, LogHead, SigningKey
from audit.models.people import Role, Token, User

__all__ = ["Checkpoint", "Entry", "Job", "LogHead", "Role", "SigningKey", "Token", "User"]

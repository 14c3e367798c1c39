from audit.models.integrity import IntegrityCheck
from audit.models.jobs import Job
from audit.models.log import Checkpoint, Entry, LogHead, SigningKey
from audit.models.people import Role, Token, User

__all__ = ["Checkpoint", "Entry", "IntegrityCheck", "Job", "LogHead", "Role", "SigningKey", "Token", "User"]

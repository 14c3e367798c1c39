from django.db import models

from audit.models.records import Record, person


class Entry(models.Model):
    """One leaf of the Merkle tree. `text` is exactly what was hashed; the other columns help to find it."""

    position = models.BigIntegerField(primary_key=True)
    action = models.CharField(max_length=60)
    record = models.BigIntegerField()
    at = models.DateTimeField(db_index=True)
    actor = person()
    text = models.TextField()
    parties = models.TextField()
    internal = models.TextField()
    hashes = models.BinaryField(help_text="Of the perfect subtrees that end here, from the leaf up.")


class LogHead(models.Model):
    """The one row that every writer locks first. Positions come from it, so they follow commit order."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    size = models.BigIntegerField(default=0)
    peaks = models.BinaryField(default=b"")
    at = models.DateTimeField(help_text="Of the last entry. The log's time never runs backwards.")
    key = models.TextField(help_text="The verifier key of the key that signs now.")


class Checkpoint(models.Model):
    """A signed note of the tree's size and root. Every transaction that adds entries ends with one."""

    size = models.BigIntegerField(primary_key=True)
    note = models.TextField()


class SigningKey(Record):
    """A key that signs checkpoints from here on. The first is the log's first entry."""

    subject = "key"

    key = models.TextField()

from django.db import models


class Job(models.Model):
    """Work that was asked for. The row is the truth; the broker only wakes a worker."""

    class State(models.TextChoices):
        WAITING = "waiting"
        DONE = "done"
        FAILED = "failed"

    kind = models.CharField(max_length=40)
    key = models.CharField(
        max_length=200, null=True, unique=True, help_text="Work with a key is asked for once."
    )
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    asked_at = models.DateTimeField()
    due_at = models.DateTimeField(help_text="No worker takes it earlier. A claim or a failure moves it on.")
    attempts = models.IntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["state", "due_at"], name="jobs_by_state")]

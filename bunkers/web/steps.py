"""What can be done next to one record, as the forms beside it. `parts/steps.html` shows them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from django import forms
from django.db.models import Model
from django.http import HttpResponse

from audit.models import User
from bunkers.web.forms import ServiceForm, done


class Moment(forms.DateTimeField):
    """A date and time in UTC. Say so in its label."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")


class Person(forms.TypedChoiceField):
    """One of the users that it is offered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(coerce=lambda id: User.objects.get(id=id), empty_value=None, **options)


def persons(users: Iterable[User], nobody: str = "") -> list[tuple[Any, str]]:
    """The choices of a `Person`, the first of which is none of them."""
    return [
        ("", nobody),
        *((user.id, f"{user.username} ({user.organisation or user.role})") for user in users),
    ]


class Step(NamedTuple):
    """`title` unfolds the form, `button` sends it, and `said` tells that it worked."""

    form: ServiceForm
    service: Callable[..., Any]
    title: str
    button: str
    said: str
    offered: object = True
    tone: str = "primary"


class Steps:
    """Each service is given the record under its keyword.

    A form that is no longer offered still runs if it is sent, so that the service says why not, and what was
    typed is kept.
    """

    def __init__(self, steps: Iterable[Step], **record: Model) -> None:
        self.shown = [step for step in steps if step.offered or step.form.is_bound]
        self.record = record

    def __iter__(self) -> Iterator[Step]:
        return iter(self.shown)

    def __len__(self) -> int:
        return len(self.shown)

    def answer(self) -> HttpResponse | None:
        """Run the form that was sent. If it worked, this is where to go next."""
        for step in self:
            if step.form.run(step.service, **self.record):
                return done(step.form.request, step.said)
            if step.form.is_bound:
                # A service that refuses may have changed the instance on its way.
                for record in self.record.values():
                    record.refresh_from_db()
        return None

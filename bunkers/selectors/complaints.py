"""Complaints, their due dates, and who is free to investigate one."""

from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from audit.selectors import people
from bunkers import models
from bunkers.models import Complaint
from bunkers.selectors.interests import Bar

HANDLING = (Role.COMPLIANCE, Role.MANAGER)
INVESTIGATING = (*HANDLING, Role.EDITOR)


def complaints(reader: User) -> QuerySet[Complaint]:
    """Newest first. Compliance and managers see all, other staff those they investigate, a client its own.

    A client is shown the investigator's id and no name.
    """
    found = Complaint.objects.order_by("-id")
    if reader.role in HANDLING:
        return found
    return found.filter(investigator=reader) if reader.on_staff else found.filter(complainant=reader)


def overdue(reader: User, *, today: date) -> QuerySet[Complaint]:
    """Those that should have been acknowledged or answered by now."""
    return complaints(reader).filter(
        Q(state=Complaint.State.RECEIVED, acknowledge_by__lt=today)
        | Q(state=Complaint.State.ACKNOWLEDGED, answer_by__lt=today)
    )


def investigators(complaint: Complaint) -> list[User]:
    """The staff who are free to investigate it."""
    matter = Matter(complaint)
    return [user for user in people.active(*INVESTIGATING) if matter.against(user) is None]


class Matter:
    """What a complaint is about: a price with all that it derives from, or a methodology."""

    def __init__(self, complaint: Complaint) -> None:
        self.complaint = complaint
        self.sign_offs = _sign_offs_behind(complaint.series, complaint.date) if complaint.date else []
        entries = {entry for each in self.sign_offs for entry in each.deals}
        self.deals = list(models.Deal.history.filter(history_id__in=entries))
        self.people = self._makers_of_price() if complaint.date else self._makers_of_methodology()

    def against(self, user: User) -> Refusal | None:
        """Why this person cannot investigate, if there is a reason."""
        complaint = self.complaint
        if user.id in self.people:
            return Refusal(
                f"{user.username} had a part in {complaint.about}. Choose someone who had none.",
                Cause.OWN_WORK,
                field="investigator",
            )
        bar, day = Bar(user), complaint.date or complaint.received_on
        organisation = complaint.complainant.organisation
        if bar.against(self.deals, day) or any(
            bar.register.related(company, organisation, day) for company in bar.companies if organisation
        ):
            return Refusal(
                f"{user.username} has declared an interest in a company involved. Choose someone else.",
                Cause.INTEREST,
                field="investigator",
            )
        return None

    def _makers_of_price(self) -> set[int]:
        signed, deals = self.sign_offs, {deal.id for deal in self.deals}
        days = Q(series=self.complaint.series, date=self.complaint.date)
        for series in {each.series for each in signed}:
            days |= Q(series=series, date__in={each.date for each in signed if each.series == series})
        values = {entry for each in signed for entry in each.values}
        inputs = values.union(*(each.deals + each.judgements for each in signed))
        taken = models.Value.history.filter(history_id__in=values).values("id")
        return _authors(
            models.Deal.history.filter(id__in=deals),
            models.Decision.history.filter(deal__in=deals),
            models.Value.history.filter(id__in=taken),
            models.Judgement.history.filter(days),
            models.Exclusion.history.filter(days, history_type="~"),
            models.Assessment.history.filter(days, state=models.Assessment.State.NO_PRICE),
            models.Correction.history.filter(id__in={each.correction_id for each in signed}),
            models.Upload.history.filter(id__in=models.Price.objects.filter(days).values("upload")),
            models.SignOff.objects.filter(days),
            models.Analysis.objects.filter(days),
            models.Doubt.objects.filter(deal__in=deals),
            models.Countersignature.objects.filter(input__in=inputs),
        )

    def _makers_of_methodology(self) -> set[int]:
        series = self.complaint.series
        versions = models.MethodologyVersion.objects.filter(series=series)
        proposals = models.Consultation.objects.values_list("id", "changes")
        concerned = [id for id, changes in proposals if any(each["series"] == series for each in changes)]
        return _authors(
            versions,
            models.Consultation.history.filter(id__in=concerned),
            models.Correction.history.filter(id__in=versions.values("authority")),
            models.Review.objects.filter(series=series),
        )


def _sign_offs_behind(series: str, day: date) -> list[models.SignOff]:
    """A day's sign-offs, and those of the prices that it took. A curve's own past is not followed."""
    found: dict[int, models.SignOff] = {}
    newest = list(models.SignOff.objects.filter(series=series, date=day))
    while newest:
        found |= {each.id: each for each in newest}
        taken = models.Price.objects.filter(id__in={entry for each in newest for entry in each.values})
        behind = models.SignOff.objects.filter(id__in=taken.values("sign_off"))
        met = {each.series for each in found.values()}
        newest = [each for each in behind if each.series not in met]
    return list(found.values())


def _authors(*tables: QuerySet[Any]) -> set[int]:
    columns = ("history_user" if hasattr(rows.model, "history_user") else "recorded_by" for rows in tables)
    return {
        id
        for rows, column in zip(tables, columns, strict=True)
        for id in rows.order_by().values_list(column, flat=True).distinct()
        if id is not None
    }

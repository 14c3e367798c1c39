"""Which of the log's entries a member of staff may read, with their sealed parts."""

from django.db.models import Q

from audit.models import Token, User
from bunkers.models import Alert, Complaint, Escalation, Evidence, Inquiry, Interest
from bunkers.selectors.surveillance import OVERSEERS

_FOR_OVERSEERS = (Alert, Complaint, Escalation, Evidence, Inquiry, Interest, Token, User)


def open_to(reader: User) -> Q:
    """A filter of entries, so that the log is no way round the lists that hide a record from this reader."""
    if not reader.on_staff:
        return Q(pk__in=())
    if reader.role not in OVERSEERS:
        return ~Q(*(Q(action__startswith=f"{each.subject}.") for each in _FOR_OVERSEERS), _connector=Q.OR)
    alerts = Alert.objects.filter(person=reader)
    about_reader = (
        alerts,
        Escalation.objects.filter(alert__in=alerts),
        Inquiry.objects.filter(escalation__alert__in=alerts),
        Evidence.objects.filter(escalation__alert__in=alerts),
    )
    return ~Q(*(Q(record__in=rows.values("id")) for rows in about_reader), _connector=Q.OR)

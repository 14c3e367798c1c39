"""The register of companies, and the names that must not appear in public."""

from collections.abc import Iterable

from audit.refusals import Cause, Refusal, suggestion, written
from bunkers.engine import companies
from bunkers.engine.companies import Register, name_key
from bunkers.models import Company, Ownership


def register(*, before: int | None = None) -> Register:
    """Who is who now, or with `before`, with the aliases as they were before that log position."""
    if before is None:
        aliases = dict(Company.objects.filter(alias_of__gt="").values_list("name", "alias_of"))
    else:
        changes = Company.history.filter(history_type="~", history_id__lt=before).order_by("history_id")
        aliases = {
            name: other for name, other in dict(changes.values_list("name", "alias_of")).items() if other
        }
    ownerships = Ownership.objects.values_list("company", "parent", "since", "until")
    return Register(aliases, map(companies.Ownership._make, ownerships))


def named(name: str) -> Company:
    company = Company.objects.filter(key=name_key(written(name, "company"))).first()
    if company is None:
        nearest = suggestion(name, Company.objects.values_list("key", flat=True))
        raise Refusal(f'There is no company "{name[:200]}".{nearest}', Cause.NOT_FOUND, field="company")
    return company


def names_of(name: str) -> list[str]:
    """Every name under which this company may stand in a deal."""
    company = Company.objects.filter(key=name_key(name)).first()
    if company is None:
        return []
    own = company.alias_of or company.name
    return [own, *Company.objects.filter(alias_of=own).values_list("name", flat=True)]


def suggestions(most: int = 2000) -> list[tuple[str, str]]:
    """Names to offer to staff as they type, each with the company that it is another name of."""
    return list(Company.objects.order_by("key").values_list("name", "alias_of")[:most])


def fit_for_clients(text: str, field: str, *, shown: Iterable[str] = ()) -> str:
    """A public text, refused if it names any company on record but those `shown` beside it anyway."""
    text = written(text, field)
    hidden = Company.objects.exclude(name__in=list(shown)).values_list("name", flat=True)
    if name := next((name for name in hidden if companies.mentions(text, name)), None):
        raise Refusal(
            f'The {field.replace("_", " ")} is public, and names "{name}". '
            'Say "the buyer" or "a source" instead, '
            "and keep names for the sealed note.",
            field=field,
        )
    return text

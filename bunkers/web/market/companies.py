"""The register of companies, with their other names and their groups."""

from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from audit.selectors import records
from bunkers.models import Company, Ownership
from bunkers.selectors import companies as reading
from bunkers.selectors import screening
from bunkers.services import companies as keeping
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, Filters, ServiceForm, done, offer, paged


class CompanyFilters(Filters):
    name = forms.CharField()


class CompanyForm(ServiceForm):
    name = forms.CharField()


class AliasForm(ServiceForm):
    alias = forms.CharField(label="Other name")


class OwnershipForm(ServiceForm):
    parent = forms.CharField()
    since = Day(required=False)
    until = Day(required=False)


class EndingForm(ServiceForm):
    ownership = forms.ChoiceField(label="Parent")
    until = Day(label="Last day in the group")

    def arguments(self) -> dict[str, Any]:
        return self.cleaned_data | {"ownership": records.get(Ownership, self.cleaned_data["ownership"])}


@page(*STAFF)
def companies(request: Request) -> HttpResponse:
    filters, form = CompanyFilters(request), CompanyForm(request, "add")
    if form.run(keeping.add_company):
        return done(request, f"{form.result.name} is on the register.", "market:company", form.result.id)
    shown = paged(
        request, Company.objects.filter(name__icontains=filters.chosen.get("name", "")).order_by("key")
    )
    owned = Ownership.objects.filter(company__in=[each.name for each in shown])
    standing = list(owned.exclude(until__lt=request.now.date()).values_list("company", "parent"))
    context = {
        "filters": filters,
        "page": shown,
        "rows": [(each, [parent for name, parent in standing if name == each.name]) for each in shown],
        "form": form if request.user.role in keeping.KEEPERS else None,
    }
    return render(request, "market/companies.html", context)


@page(*STAFF)
def company(request: Request, id: int) -> HttpResponse:
    row = records.get(Company, id)
    names = reading.names_of(row.name)
    ownerships = Ownership.objects.filter(Q(company__in=names) | Q(parent__in=names)).order_by("id")
    lasting = [(each.id, each.parent) for each in ownerships if each.company in names and not each.until]
    alias, parting = AliasForm(request, "alias"), ServiceForm(request, "part")
    ownership, ending = OwnershipForm(request, "group"), EndingForm(request, "end")
    suggestions = reading.suggestions()
    offer(alias, "alias", suggestions)
    offer(ownership, "parent", suggestions)
    offer(ending, "ownership", lasting)
    if alias.run(keeping.set_alias, company=row.name):
        return done(request, f"{alias.result.name} now counts as {alias.result.alias_of}.")
    if parting.run(keeping.set_alias, alias=row.name, company=""):
        return done(request, f"{row.name} now counts as a company of its own.")
    if ownership.run(keeping.record_ownership, company=row.name) or ending.run(keeping.end_ownership):
        return done(request, "The group is recorded. Open drafts will be screened again.")
    context = {
        "company": row,
        "others": Company.objects.filter(name__in=names).exclude(id=row.id).order_by("key"),
        "ownerships": ownerships,
        "record": screening.track_record(row.name, now=request.now),
        "keeps": request.user.role in keeping.KEEPERS,
        "alias": alias,
        "parting": parting,
        "ownership": ownership,
        "ending": ending if lasting or ending.is_bound else None,
    }
    return render(request, "market/company.html", context)

"""A page takes as many database queries for 50 rows as for 5."""

from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from msgspec.structs import replace

from bunkers.models import Deal
from bunkers.services import market
from tests.agency import CATALOGUE, FRIDAY, Agency, submission
from tests.bunkers.api.asking import Api
from tests.bunkers.api.table import ROOTS, everything


def queries(api, field, first, role="compliance"):
    # A receipt is made for one price, and is priced to match.
    selection = everything(ROOTS[field].type).replace("receipt", "")
    query = f"{{ {field}(first: {first}) {selection} }}"
    api.headers(role)
    with CaptureQueriesContext(connection) as captured:
        page = api.ask(role, query)
    assert len(page["edges"]) == first
    return len(captured)


def test_every_field_of_the_long_lists_is_loaded_by_the_page(db):
    agency = Agency(CATALOGUE.replace("cutoff = 19:00:00", 'tests = ["duplicate"]'))
    days = [day for back in range(70) if (day := FRIDAY - timedelta(days=69 - back)).weekday() < 5]
    deals = [submission(f"{day}-{at}", 600 + at, day=day) for day in days for at in range(4)]
    twins = [replace(each, source="Other side") for each in deals[::4]]
    market.enter_deals(submissions=deals + twins, **agency.by("reporter"))
    for day in (days[0], days[-1]):
        agency.decide(Deal.objects.get(ref=f"{day}-0", source="Other side"))
    agency.sign_all(days[0], days[-1])
    api = Api(agency)
    for field in ("prices", "priceChanges", "deals", "exclusions", "assessments", "logEntries"):
        assert queries(api, field, 5) == queries(api, field, 50), field


def test_only_what_is_asked_for_is_loaded(api, django_assert_max_num_queries):
    api.headers("client")
    # The token, and the page.
    with django_assert_max_num_queries(2):
        assert len(api.nodes("client", "prices", "date value revision")) == 11

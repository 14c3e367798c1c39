"""Every address as every role, against the tables in `tables/`."""

import re
from importlib import import_module

import pytest
from django.urls import resolve, reverse

from bunkers.web.access import roles_of
from bunkers.web.navigation import PACKAGES
from tests.bunkers.web.browsing import ANYONE, SEALED, STAFF, browser

INLINE = re.compile(
    r"<style|<script(?![^>]* src=)|<[^>]+\s(style|on[a-z]+|hx-on[^=]*)=|(src|action)=\"(https?:)?//"
)


@pytest.mark.parametrize("package", PACKAGES)
def test_each_page_opens_to_its_roles_alone_and_shows_outsiders_nothing_sealed(package, agency):
    rows = import_module(f"tests.bunkers.web.tables.{package}").rows(agency)
    declared = {f"{package}:{each.name}" for each in import_module(f"bunkers.web.{package}.urls").urlpatterns}
    assert {row.name for row in rows} == declared

    for role in sorted(ANYONE):
        client = browser(agency, role)
        for row in rows:
            path = reverse(row.name, args=row.arguments)
            assert roles_of(resolve(path).func) == row.roles, row.name
            response, where = client.get(f"{path}?{row.query}"), f"{path} as {role}"
            if role not in row.roles:
                for denied in (response, client.post(path)):
                    assert denied.status_code == (302 if role == "visitor" else 403), where
                    assert role != "visitor" or denied.url.startswith(reverse("account:sign_in")), where
            else:
                assert response.status_code in ((403, 404) if role in row.hidden_from else (200, 302, 405)), (
                    where
                )
            body = response.getvalue().decode(errors="replace")
            assert role in STAFF or SEALED.lower() not in body.lower(), where
            assert "script-src 'self';" in response["Content-Security-Policy"], where
            assert "html" not in response["Content-Type"] or not INLINE.search(body), where

from django.contrib.auth.tokens import default_token_generator

from audit.models import User
from audit.services.people import issue_token
from bunkers.services.interests import declare_interest
from tests.bunkers.web.browsing import ANYONE, SEALED, SIGNED_IN, STAFF, Row


def rows(agency):
    declare_interest(kind="holding", company=SEALED, description=SEALED, **agency.by("reporter"))
    issue_token(user=agency.editor.user, name=SEALED, **agency.by("editor"))
    user = User.objects.get(username="products_client")
    return [
        Row("account:sign_in", ANYONE),
        Row("account:demonstrate", ANYONE),
        Row("account:sign_out", ANYONE),
        Row("account:code", ANYONE),
        Row("account:forgotten", ANYONE),
        Row("account:reset", ANYONE, (user.id, default_token_generator.make_token(user))),
        Row("account:security", SIGNED_IN),
        Row("account:add_authenticator", SIGNED_IN),
        Row("account:tokens", SIGNED_IN),
        Row("account:interests", STAFF),
    ]

from tests.bunkers.web.browsing import ANYONE, Row


def rows(agency):
    return [
        Row("account:sign_in", ANYONE),
        Row("account:demonstrate", ANYONE),
        Row("account:sign_out", ANYONE),
    ]

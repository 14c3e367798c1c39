"""Two people at once, in threads with their own connections."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from audit.refusals import Cause, Refusal
from audit.selectors import integrity
from bunkers.engine.corrections import Ruling
from bunkers.models import Decision, Price
from bunkers.services import market, prices, screening
from tests.agency import DAY, Agency

pytestmark = pytest.mark.django_db(transaction=True)


def race(*calls):
    start = Barrier(len(calls), timeout=30)

    def run(call):
        try:
            start.wait()
            return call()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls, timeout=90))


def causes(outcomes):
    return [each.cause for each in outcomes if isinstance(each, Refusal)]


def test_two_editors_at_once_give_one_winner_and_a_clear_refusal():
    agency = Agency()
    agency.deals()
    ruling = Ruling(deal=agency.deal("606").id, kind="exclude", reason="disputed", rationale="Denied.")
    id = screening.propose_decision(ruling=ruling, **agency.by("reporter")).id

    decided = race(
        lambda: screening.approve_decision(decision=Decision.objects.get(id=id), **agency.by("editor")),
        lambda: screening.reject_decision(
            decision=Decision.objects.get(id=id), note="No.", **agency.by("second_editor")
        ),
    )
    seen = {"series": "vlsfo", "day": DAY, "digest": agency.draft().digest}
    signed = race(
        lambda: prices.sign_off(**seen, **agency.by("editor")),
        lambda: prices.sign_off(**seen, **agency.by("second_editor")),
    )
    assert causes(decided) == causes(signed) == [Cause.CONFLICT]
    assert Price.objects.count() == 1
    assert integrity.verify().findings == []


def test_an_amendment_racing_a_sign_off_is_never_signed_unseen():
    agency = Agency()
    deal = agency.deals()[0]
    seen = {"series": "vlsfo", "day": DAY, "digest": agency.assess()["vlsfo"].digest}
    outcomes = race(
        lambda: prices.sign_off(**seen, **agency.by("editor")),
        lambda: market.amend_deal(
            deal=deal, changes={"price": "603"}, reason="Misheard.", **agency.by("reporter")
        ),
    )
    published = list(Price.objects.values_list("value", flat=True))
    assert (causes(outcomes), published) in (([], ["602.00"]), ([Cause.STALE], []))

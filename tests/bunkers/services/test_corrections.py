from audit.selectors import integrity, log
from bunkers.engine import receipts
from bunkers.engine.corrections import DealFix
from bunkers.selectors import provenance
from tests.agency import DAY, FRIDAY


def test_a_slip_in_a_deal_is_corrected_in_every_price_that_rests_on_it(week):
    week.correct(DealFix(deal=week.dealt[DAY][0].id, changes={"price": "603.00"}))

    prices = [week.price(), week.price("co2"), week.price("weekly", FRIDAY)]
    assert [(price.value, price.revision) for price in prices] == [
        ("603.00", 2),
        ("823.57", 2),
        ("822.77", 2),
    ]
    for price in prices:
        assert (
            receipts.verify(provenance.receipt(price).encode(), log.public_keys()).price.position == price.id
        )
    assert integrity.verify().findings == []

from datetime import date

import pytest

from audit.refusals import Refusal
from bunkers.selectors import prices
from bunkers.selectors import reports as reading
from bunkers.services import reports
from tests.agency import DAY, FRIDAY, MONDAY, THURSDAY, TUESDAY

BARGES = {"location": "rotterdam", "grade": "hsfo", "basis": "barge"}


def sign(agency, text, day=DAY, by="editor", **more):
    return reports.sign_commentary(report="bunkers", day=day, text=text, **more, **agency.by(by))


def tender(agency, **changes):
    details = {"issuer": "Lantern Refining", "side": "sell", "product": "Naphtha", "issued_on": TUESDAY}
    return reports.list_tender(report="bunkers", **details | changes, **agency.by("reporter"))


def test_a_reports_day_has_its_signed_prices_with_their_change(agency):
    agency.deals(600, 601, 602, day=MONDAY)
    agency.deals(day=DAY)
    agency.deals(day=THURSDAY)
    agency.sign_all(MONDAY, DAY)
    agency.assess(THURSDAY)
    day = reading.report_day(agency.client.user, "bunkers", now=agency.now)
    [[line]] = [region.lines for region in day.regions]
    assert (day.date, day.previous, day.next) == (DAY, MONDAY, None)
    assert (line.name, line.price.value, line.change) == ("Singapore VLSFO delivered", "602.00", "1.00")
    with pytest.raises(Refusal, match="subscription does not include"):
        reading.report_day(agency.products_client.user, "bunkers", now=agency.now)


def test_a_revised_commentary_keeps_what_was_said_before(agency):
    sign(agency, "Prices fell.", revises=0)
    then = prices.horizon(agency.now)
    with pytest.raises(Refusal, match="signed again meanwhile"):
        sign(agency, "Prices held.", by="second_editor", revises=0)
    assert sign(agency, "Prices rose.") == sign(agency, "Prices rose.")
    client = agency.client.user
    assert [(each.revision, each.text) for each in reading.commentaries(client)] == [(2, "Prices rose.")]
    assert (
        reading.report_day(client, "bunkers", DAY, now=agency.now, before=then).commentary.text
        == "Prices fell."
    )
    assert not reading.commentaries(agency.products_client.user)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"text": "Buyer D1 paid up."}, "is public"),
        ({"text": "Calm.", "by": "reporter"}, "Only the role editor"),
        ({"text": "Calm.", "day": date(2025, 3, 15)}, "has not begun"),
    ],
)
def test_a_commentary_can_be_refused(agency, given, said):
    agency.deal(600)
    with pytest.raises(Refusal, match=said):
        sign(agency, **given)


def test_a_tender_is_listed_from_its_issue_until_its_award(agency):
    listed = tender(agency, closes_on=DAY)
    reports.amend_tender(tender=listed, reason="Enlarged.", quantity="2 x 30,000 t", **agency.by("reporter"))
    reports.end_tender(tender=listed, state="awarded", **agency.by("reporter"))
    days = (MONDAY, TUESDAY, THURSDAY, FRIDAY)
    assert [reading.tenders(agency.client.user, open_on=day).count() for day in days] == [0, 1, 1, 0]
    assert reading.tenders(agency.client.user).get().quantity == "2 x 30,000 t"
    with pytest.raises(Refusal, match="was awarded"):
        reports.end_tender(tender=listed, state="cancelled", **agency.by("reporter"))
    with pytest.raises(Refusal, match="Check its dates"):
        tender(agency, closes_on=MONDAY)


def test_a_board_shows_the_days_market_and_nothing_sealed(agency):
    agency.deal(450, notes="By phone", **BARGES)
    agency.deal(451, confidential=True, **BARGES)
    agency.deal(449, kind="bid", seller="", **BARGES)
    agency.deal(440, day=TUESDAY, **BARGES)
    board = reading.board(agency.products_client.user, "barges", DAY, now=agency.now)
    assert [(each.kind, each.price, each.buyer, each.seller) for each in board.postings] == [
        ("bid", "449", "Buyer D3", None), ("deal", "451", None, None),
        ("deal", "450", "Buyer D1", "Seller D1"),
    ]  # fmt: skip
    assert board.label.startswith("Unverified")
    assert not any(word in repr(board.postings) for word in ("Source", "phone", "'D1'"))
    assert [each.series for each in reading.boards(agency.client.user, now=agency.now)] == ["barges"]
    with pytest.raises(Refusal, match="no bulletin board"):
        reading.board(agency.client.user, "vlsfo", now=agency.now)
    with pytest.raises(Refusal, match="subscription does not include"):
        reading.board(agency.contributor.user, "barges", now=agency.now)

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from audit.refusals import Cause, Refusal
from audit.selectors import log
from audit.services import files
from bunkers.engine.market import Observation
from bunkers.models import Assessment, Company, Deal, Upload, Value
from bunkers.selectors import market as reading
from bunkers.selectors import prices, provenance
from bunkers.services import companies, market, uploads, values
from bunkers.sheets.options import Options
from tests.agency import DAY, SINGAPORE

HEADER = "ref,traded_at,location,grade,basis,price,volume,buyer,seller,source\n"
SHEET = HEADER + "A,2025-03-12 10:00,singapore,vlsfo,dob,600.5,1000,Alder,Birch,Cedar\n"


def load(agency, text, service=uploads.import_deals, by="reporter", dry_run=False, **options):
    return service(
        data=text.encode(), name="sheet.csv", options=Options(**options), dry_run=dry_run, **agency.by(by)
    )


def amend(agency, deal, by="reporter", **changes):
    return market.amend_deal(deal=deal, changes=changes, reason="Misheard.", **agency.by(by))


def test_an_imported_deal_knows_its_file_and_row(agency):
    load(agency, SHEET)
    deal = Deal.objects.get()
    assert (files.kept(deal.upload.digest), deal.row) == (SHEET.encode(), 2)
    assert deal.traded_at == datetime(2025, 3, 12, 10, tzinfo=SINGAPORE)
    assert deal.received_at == agency.clock


def test_the_same_sheet_again_changes_nothing_even_after_an_amendment(agency):
    load(agency, SHEET)
    amend(agency, Deal.objects.get(), price="601")
    size = log.checkpoint().size
    again = load(agency, SHEET.replace("600.5", "600.50").replace("Alder", "ALDER"))
    assert (again.added, again.repeated, log.checkpoint().size) == (0, 1, size)


def test_a_sheet_with_a_clashing_ref_is_refused_whole(agency):
    load(agency, SHEET)
    rows = "B,2025-03-12 10:00,singapore,vlsfo,dob,601,1000,Elm,Fir,Cedar\n"
    with pytest.raises(Refusal) as refusal:
        load(agency, SHEET.replace("600.5", "609") + rows + rows.replace("601", "602"))
    assert refusal.value.details == (
        'Row 2, ref: This source has another deal "A" on record. Amend that one, or give this its own ref.',
        'Row 4, ref: This source has another deal "B" in row 3. Amend that one, or give this its own ref.',
    )
    assert (Deal.objects.count(), Company.objects.count(), Upload.objects.count()) == (1, 3, 1)


def test_a_dry_run_stores_nothing(agency):
    size = log.checkpoint().size
    assert load(agency, SHEET, dry_run=True).added == 1
    assert "singapore" in load(agency, SHEET.replace("singapore", "singapur"), dry_run=True).problems[0]
    assert (Deal.objects.count(), log.checkpoint().size) == (0, size)


def test_a_sources_saved_habits_read_its_next_sheet(agency):
    sheet = (
        "Nº,traded_at,location,grade,basis,price,volume\nA,03/02/2025 10:00,singapore,vlsfo,dob,600,1000\n"
    )
    habits = Options(source="Cedar", date_order="mdy", columns={"Nº": "ref"})
    uploads.save_habits(options=habits, **agency.by("reporter"))
    load(agency, sheet, source="CEDAR")
    assert Deal.objects.values_list("source", "traded_at__date").get() == ("Cedar", date(2025, 3, 2))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"source": ""}, "source"),
        ({"location": "singapur"}, "location"),
        ({"unit": "bbl"}, "unit"),
        ({"index": "brent"}, "index"),
        ({"quality": {"colour": Decimal(1)}}, "quality"),
        ({"buyer": "A\x00B"}, "buyer"),
        ({"day": date(2025, 3, 17)}, "received_at"),
    ],
)
def test_a_bad_deal_is_refused_by_its_field(agency, changes, field):
    with pytest.raises(Refusal) as refusal:
        agency.deal("600", **changes)
    assert refusal.value.field == field


def test_a_contributor_submits_as_its_company_and_sees_only_that(agency):
    other = agency.deal("600")
    own = agency.deal("601", by="contributor", source="")
    assert (own.source, own.received_at) == ("Contributing Bunkers", agency.clock)
    assert list(reading.deals(agency.contributor.user)) == [own]
    assert not reading.deals(agency.client.user)
    with pytest.raises(Refusal, match="only as Contributing Bunkers"):
        agency.deal("602", by="contributor")
    with pytest.raises(Refusal, match="There is no deal"):
        amend(agency, other, by="contributor", price="1")


def test_a_contributors_new_terms_arrive_when_they_are_sent(agency):
    deal = agency.deal("601", source="Contributing Bunkers")
    assert amend(agency, deal, by="contributor", price="650").received_at == agency.clock


def test_amending_and_cancelling_keep_each_version_with_its_reason(agency):
    deal = amend(agency, agency.deal("600"), price="601", sulphur="0.4", delivery_end="2025-03-21")
    market.cancel_deal(deal=deal, reason="Never done.", **agency.by("editor"))
    assert list(deal.history.order_by("pk").values_list("price", "cancelled", "history_change_reason")) == [
        ("600", False, None),
        ("601", False, "Misheard."),
        ("601", True, "Never done."),
    ]
    with pytest.raises(Refusal, match="is cancelled"):
        amend(agency, deal, price="602")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"price": "600"}, "changes nothing"),
        ({"price": "1e3"}, "not a number"),
        ({"prise": "1"}, "Did you mean price"),
        ({"source": "Other"}, "cannot change"),
        ({"traded_at": "noon"}, "not a date or time"),
        ({"volume": ""}, "needs its volume"),
    ],
)
def test_a_bad_amendment_is_refused(agency, changes, message):
    with pytest.raises(Refusal, match=message):
        amend(agency, agency.deal("600"), **changes)


def test_a_draft_follows_its_inputs(agency):
    deals = agency.deals()
    agency.assess()
    amend(agency, deals[0], price="603.00")
    agency.value(70)
    agency.work()
    drafted = {row.series: row.figures[0]["value"] for row in Assessment.objects.filter(date=DAY)}
    assert drafted == {"vlsfo": "603.00", "co2": "823.57"}


def test_an_alias_uncovers_a_duplicate_and_a_group_an_affiliate(agency):
    agency.deal("600", buyer="Alder Marine", seller="Birch")
    second = agency.deal("600", buyer="AM Bunkering", seller="Birch")
    assert agency.draft().flags == []
    companies.set_alias(alias="AM Bunkering", company="alder marine", **agency.by("reporter"))
    assert [(flag.code, flag.deal) for flag in agency.draft().flags if flag.deal] == [
        ("duplicate", second.id)
    ]
    owned = companies.record_ownership(company="Birch", parent="Alder Marine", **agency.by("compliance"))
    assert "affiliates" in [flag.code for flag in agency.draft().open_flags]
    companies.end_ownership(ownership=owned, until=DAY - timedelta(days=1), **agency.by("compliance"))
    assert "affiliates" not in [flag.code for flag in agency.draft().flags]


def test_a_value_is_kept_as_given_and_another_for_its_day_is_refused(agency):
    assert agency.value("70.1234").id == agency.value("70.12340").id
    with pytest.raises(Refusal, match="propose a correction"):
        agency.value("71")
    with pytest.raises(Refusal, match="assessed here"):
        agency.value("600", series="vlsfo")
    assert Value.objects.get().value == "70.1234"


def test_a_cancelled_value_is_missing_until_it_is_entered_again(agency):
    assert reading.missing_values(DAY) == {"eua": ["co2"]}
    value = agency.value(70)
    assert reading.missing_values(DAY) == {}
    values.cancel_value(value=value, reason="Wrong day.", **agency.by("reporter"))
    assert reading.missing_values(DAY) == {"eua": ["co2"]}
    assert agency.value(71).value == "71"


def test_a_value_under_a_published_price_is_not_amended(week):
    figure = Observation(series="eua", date=DAY, value=Decimal(71))
    with pytest.raises(Refusal, match="co2 of 2025-03-12 is published on this value"):
        values.amend_value(observation=figure, reason="Typo.", **week.by("reporter"))


def test_imported_history_shows_once_another_editor_approves_it(agency):
    sheet = "date,value\n2020-01-02,640.25\n"
    upload = load(agency, sheet, uploads.import_history, by="editor", series="vlsfo").upload
    assert not prices.prices(agency.client.user)
    with pytest.raises(Refusal) as refusal:
        uploads.decide_history(upload=upload, approve=True, **agency.by("editor"))
    assert refusal.value.cause is Cause.OWN_WORK
    uploads.decide_history(upload=upload, approve=True, **agency.by("second_editor"))

    price = agency.price(day=date(2020, 1, 2))
    assert (price.value, price.basis, price.sign_off_id) == ("640.25", "imported", None)
    with pytest.raises(Refusal, match="not signed here"):
        provenance.receipt(price)


def test_history_cannot_stand_in_for_a_day_that_is_assessed_here(agency):
    agency.assess()
    with pytest.raises(Refusal, match="is not history"):
        load(agency, f"date,value\n{DAY},1\n", uploads.import_history, series="vlsfo")


def test_a_contributors_new_terms_are_not_confirmed(agency):
    deal = agency.deal("601", source="Contributing Bunkers", confirmed=True)
    assert not amend(agency, deal, by="contributor", price="650").confirmed


def test_a_contributor_cannot_make_a_deal_late_by_restating_it(agency):
    deal = agency.deal("601", source="Contributing Bunkers")
    with pytest.raises(Refusal, match="changes nothing"):
        amend(agency, deal, by="contributor", price="601")
    assert amend(agency, deal, by="contributor", price="601", notes="Sure.").received_at == deal.received_at


def test_a_contributor_cannot_put_new_terms_under_an_admission(agency):
    deal = agency.deal("601", source="Contributing Bunkers", received_at=agency.now)
    agency.decide(deal, "admit", "verified", despite=("late",))
    with pytest.raises(Refusal, match="Ask a reporter"):
        amend(agency, deal, by="contributor", price="610")


def test_history_with_no_figure_in_it_is_refused(agency):
    with pytest.raises(Refusal):
        load(agency, "series,date,value\nvlsfo,2024-01-02,\n", uploads.import_history)

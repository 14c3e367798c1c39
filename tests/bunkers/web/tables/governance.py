from bunkers.engine.corrections import DealFix
from bunkers.services import consultations, reports
from tests.bunkers.web.browsing import REPORTING, SEALED, STAFF, Row

OVERSEERS = {"compliance", "manager"}


def rows(agency):
    deal = agency.deals(notes=SEALED)[0]
    agency.sign()
    correction = agency.propose(DealFix(deal=deal.id, changes={"price": "601", "buyer": SEALED}))
    proposal = consultations.propose_change(
        title="Smaller stems",
        rationale="They trade.",
        series="vlsfo",
        toml=f"size.min = 300 # {SEALED}",
        **agency.by("editor"),
    )
    tender = reports.list_tender(
        report="bunkers", issuer="Port Fuels", side="buy", product="VLSFO", **agency.by("reporter")
    )
    return [
        Row("governance:overview", {"manager"}),
        Row("governance:corrections", STAFF),
        Row("governance:propose_correction", REPORTING, query=f"deal={deal.id}"),
        Row("governance:correction", STAFF, (correction.id,)),
        Row("governance:consultations", STAFF),
        Row("governance:propose_change", {"editor"}, query="series=vlsfo"),
        Row("governance:edition", OVERSEERS | {"editor"}),
        Row("governance:consultation", STAFF, (proposal.id,)),
        Row("governance:reviews", STAFF),
        Row("governance:review", STAFF, ("vlsfo",)),
        Row("governance:curves", STAFF),
        Row("governance:commentary", REPORTING),
        Row("governance:tenders", REPORTING),
        Row("governance:tender", REPORTING, (tender.id,)),
        Row("governance:users", OVERSEERS),
        Row("governance:add_user", {"manager"}),
        Row("governance:user", OVERSEERS, (agency.client.id,)),
    ]

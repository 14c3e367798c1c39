from bunkers.engine.corrections import Ruling
from bunkers.services.screening import propose_decision
from tests.agency import DAY, FRIDAY, THURSDAY
from tests.bunkers.web.browsing import SEALED, STAFF, Row


def rows(agency):
    agency.deals()
    agency.value(70)
    agency.sign_all()
    agency.deals(day=THURSDAY)
    deal = agency.deal("601", day=THURSDAY, buyer=SEALED, seller=SEALED, source=SEALED, notes=SEALED)
    ruling = Ruling(deal=deal.id, kind="exclude", reason="affiliates", rationale="One group.", note=SEALED)
    propose_decision(ruling=ruling, **agency.by("reporter"))
    agency.assess(THURSDAY)
    return [
        Row("desk:board", STAFF),
        Row("desk:board", STAFF, query=f"date={THURSDAY}"),
        Row("desk:changes", STAFF, (DAY, 0)),
        Row("desk:decisions", STAFF),
        *(
            Row("desk:assessment", STAFF, (series, day))
            for series in ("vlsfo", "co2")
            for day in (DAY, THURSDAY)
        ),
        Row("desk:assessment", STAFF, ("weekly", FRIDAY)),
    ]

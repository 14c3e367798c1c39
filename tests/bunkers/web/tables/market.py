from bunkers.models import Company
from bunkers.services.screening import record_doubt
from bunkers.services.uploads import import_history
from bunkers.sheets.options import Options
from tests.bunkers.web.browsing import REPORTING, SEALED, STAFF, Row

SUBMITTERS = REPORTING | {"contributor"}
DEAL_READERS = STAFF | {"contributor"}


def rows(agency):
    other = agency.deal("600", ref=SEALED, buyer=SEALED, seller=SEALED, source=SEALED, notes=SEALED)
    own = agency.deal("601", source="Contributing Bunkers", notes=SEALED)
    record_doubt(deal=own, flag="challenged", note=SEALED, **agency.by("reporter"))
    agency.decide(own, note=SEALED)
    sheet = b"date,series,value\n2024-01-02,vlsfo,590\n"
    upload = import_history(data=sheet, name=SEALED, options=Options(), **agency.by("reporter")).upload
    return [
        Row("market:enter", SUBMITTERS),
        Row("market:upload_sheet", SUBMITTERS),
        Row("market:deals", DEAL_READERS),
        Row("market:deal", DEAL_READERS, (own.id,)),
        Row("market:deal", DEAL_READERS, (other.id,), hidden_from={"contributor"}),
        Row("market:values", STAFF),
        Row("market:value", STAFF, (agency.value(70).id,)),
        Row("market:missing", STAFF),
        Row("market:uploads", STAFF),
        Row("market:upload", STAFF, (upload.id,)),
        Row("market:original", STAFF, (upload.id,)),
        Row("market:companies", STAFF),
        Row("market:company", STAFF, (Company.objects.get(name=SEALED).id,)),
        Row("market:calendars", STAFF),
    ]

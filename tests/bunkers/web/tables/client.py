from datetime import UTC, datetime

from bunkers.engine.corrections import DealFix
from bunkers.models import Notice
from bunkers.services import complaints, consultations
from tests.agency import DAY
from tests.bunkers.web.browsing import READERS, SEALED, Row

NOON = datetime(2025, 3, 14, 11, tzinfo=UTC)
PARTIES = {"buyer": f"{SEALED} Buyer", "seller": f"{SEALED} Seller", "source": f"{SEALED} Source"}


def barge(agency, price, **changes):
    """A deal on today's bulletin board."""
    market = {"location": "rotterdam", "grade": "hsfo", "basis": "barge"}
    return agency.deal(price, day=NOON.date(), traded_at=NOON, received_at=NOON, **market | changes)


def proposal(agency, toml="size = { min = 500, max = 1500 }"):
    proposed = consultations.propose_change(
        title="Smaller stems",
        rationale="Stems have shrunk.",
        toml=toml,
        series="vlsfo",
        **agency.by("editor"),
    )
    return consultations.approve_change(consultation=proposed, **agency.by("manager"))


def announced(agency, **more):
    return consultations.announce_change(consultation=proposal(agency, **more), **agency.by("editor"))


def rows(agency):
    first, *_ = agency.deals()
    agency.deal("602.00", 100, ref=SEALED, notes=SEALED, **PARTIES)
    agency.sign()
    agency.correct(DealFix(deal=first.id, changes={"price": "603.00"}))
    notice = Notice.objects.get()
    barge(agency, "450.00", confidential=True, ref=f"{SEALED}2", notes=SEALED, **PARTIES)
    consultation = announced(agency, toml=f"# {SEALED}\nmin_deals = 2")
    complaint = complaints.make_complaint(series="vlsfo", text="Too narrow.", **agency.by("client"))
    lists = ("overview", "search", "curves", "reports", "boards", "notices", "consultations", "explorer")
    return [
        *(Row(f"client:{name}", READERS) for name in lists),
        Row("client:series", READERS, ("vlsfo",)),
        Row("client:price", READERS, ("vlsfo", DAY)),
        Row("client:price", READERS, ("vlsfo", DAY), "revision=1"),
        Row("client:receipt", READERS, ("vlsfo", DAY)),
        Row("client:curve", READERS, ("vlsfo",)),
        Row("client:report", READERS, ("bunkers",)),
        Row("client:board", READERS, ("barges",)),
        Row("client:notice", READERS, (notice.id,)),
        Row("client:consultation", READERS, (consultation.id,)),
        Row("client:complaints", {"client"}),
        Row("client:complaint", {"client"}, (complaint.id,)),
    ]

"""The demonstration agency's dealings with its clients: consultations, complaints, commentary and tenders."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from bunkers.demo.diary import FLAGSHIP, Diary
from bunkers.demo.office import Office
from bunkers.engine import periods
from bunkers.models import Comment, Complaint, Consultation
from bunkers.selectors import prices
from bunkers.services import complaints, consultations, interests, reports, reviews

_STUDY_DAYS = 10
_LEADING = {
    "marine-fuels": (FLAGSHIP, "Singapore delivered VLSFO", "barges for prompt stems"),
    "european-products": ("ara.eurobob.barge", "Eurobob on barges", "blending components"),
    "asia-pacific-products": ("singapore.gasoil10.cargo", "Singapore 10ppm gasoil", "prompt cargoes"),
}
"""For each report: the price that its commentary opens with, the name for it, and what is in demand."""
_TENDERS = (
    ("Meridian Isles Petroleum", "buy", "Gasoil 500ppm", "2 x 300,000 bbl", "Colombo", 9),
    ("Kestrel Cape Refining", "sell", "Naphtha", "35,000 t", "Jamnagar", 4),
    ("Sunda Lamp Power", "buy", "Fuel oil 180cst", "25,000 t", "Chittagong", 6),
)


def plan(office: Office, diary: Diary) -> None:
    signed = diary.signed
    office.in_the_evening(signed[1], partial(_consult_on_size, office, signed[1]))
    office.in_the_evening(signed[-4], partial(_consult_on_delivery, office))
    office.in_the_evening(signed[-5], partial(_review, office))
    office.in_the_evening(signed[8], partial(_complain_and_answer, office, signed[7], signed[12]))
    office.in_the_evening(diary.last_signed, partial(_complain, office, diary.last_signed))
    office.in_the_evening(diary.whole, partial(_list_tenders, office, diary.whole))
    for day in periods.days(signed[-3], diary.open)[:-1]:
        for report in _LEADING if day >= diary.whole else ["marine-fuels"]:
            office.in_the_evening(day, partial(_comment_on, office, report, day))


def _announce(office: Office, *, days: int, series: str, toml: str, title: str, why: str) -> Consultation:
    consultation = consultations.propose_change(
        title=title, rationale=why, series=series, toml=toml, study_days=_STUDY_DAYS, **office.by("editor")
    )
    consultations.approve_change(consultation=consultation, **office.by("manager"))
    deadline = (office.clock + timedelta(days=days)).replace(hour=17, minute=0, second=0)
    return consultations.announce_change(consultation=consultation, deadline=deadline, **office.by("editor"))


def _comment(office: Office, consultation: Consultation, text: str, *, confidential: bool = False) -> Comment:
    return consultations.add_comment(
        consultation=consultation, text=text, confidential=confidential, **office.by("client")
    )


def _consult_on_size(office: Office, day: date) -> None:
    """It is decided, and applies from a month that is still to come."""
    consultation = _announce(
        office,
        days=16,
        series="zhoushan.vlsfo.dob",
        toml="size = { min = 500, max = 3000 }",
        title="Raise the smallest Zhoushan VLSFO stem to 500 t",
        why="Smaller stems carry a barge surcharge, and Singapore's price starts at 500 t.",
    )
    support = _comment(office, consultation, "We agree, but our contracts need a month's notice.")
    private = _comment(office, consultation, "A third of our own stems are smaller.", confidential=True)
    responses = {
        support.id: "The change will wait for more than a month.",
        private.id: "Smaller deals will still count in the published volume.",
    }
    office.in_the_evening(
        day + timedelta(days=21),
        lambda: consultations.decide_change(
            consultation=consultation,
            decision="Adopted as proposed, with the notice that subscribers asked for.",
            responses=responses,
            implementation_date=periods.containing(day + timedelta(days=60), "month").next.first,
            **office.by("manager"),
        ),
    )


def _consult_on_delivery(office: Office) -> None:
    """It is still open."""
    consultation = _announce(
        office,
        days=35,
        series=FLAGSHIP,
        toml="delivery_days = { min = 4, max = 10 }",
        title="Shorten the Singapore VLSFO delivery range to 4-10 days",
        why="Deals for the last two days of the range are priced off the next month's cargoes.",
    )
    _comment(office, consultation, "Liner operators book eleven or twelve days ahead. Please keep them in.")


def _review(office: Office) -> None:
    findings = "Each day had enough deals from enough sources. The terms still fit the trade."
    reviews.record_review(
        series=["singapore.hsfo380.dob", "singapore.mgo.dob"],
        conclusion="keep",
        findings=findings,
        **office.by("manager"),
    )
    interests.declare_interest(
        kind="family",
        company="Larkspur Towage",
        description="My brother is a dispatcher there.",
        **office.by("second-editor"),
    )


def _complain(office: Office, day: date) -> Complaint:
    text = "We paid several dollars more than this price on the day. Were any deals left out of it?"
    return complaints.make_complaint(series=FLAGSHIP, day=day, text=text, **office.by("client"))


def _complain_and_answer(office: Office, day: date, answered: date) -> None:
    complaint, investigator = _complain(office, day), office.actors["compliance"].user
    assert investigator
    complaints.acknowledge_complaint(complaint=complaint, **office.by("compliance"))
    complaints.assign_complaint(complaint=complaint, investigator=investigator, **office.by("manager"))
    office.in_the_evening(
        answered,
        lambda: complaints.answer_complaint(
            complaint=complaint,
            finding="not_upheld",
            outcome="Every deal that was reported was used, and the price recalculates from its receipt.",
            **office.by("compliance"),
        ),
    )


def _list_tenders(office: Office, day: date) -> None:
    for issuer, side, product, quantity, location, days in _TENDERS:
        reports.list_tender(
            report="asia-pacific-products",
            issuer=issuer,
            side=side,
            product=product,
            quantity=quantity,
            location=location,
            timing=f"Second half of {periods.containing(day, 'month').next.first:%B}",
            issued_on=day,
            closes_on=day + timedelta(days=days + 7),
            valid_until=day + timedelta(days=days + 9),
            **office.by("reporter"),
        )


def _comment_on(office: Office, report: str, day: date) -> None:
    """The commentary tells of the price that was really published."""
    code, name, goods = _LEADING[report]
    if not office.book.is_due(code, day):
        return
    last, before = prices.standing().filter(series=code, date__lte=day).order_by("-date")[:2]
    assert last.value
    assert before.value
    rose = Decimal(last.value) >= Decimal(before.value)
    text = (
        f"{name} {'rose' if rose else 'fell'} to {last.value} {last.unit}, from {before.value}, "
        f"in step with crude futures.\n\n"
        f"Sellers said that {goods} were {'scarce' if rose else 'easy to find'}, and buyers "
        f"{'covered early in the day' if rose else 'waited for the close'}."
    )
    reports.sign_commentary(report=report, day=day, text=text, **office.by("editor"))

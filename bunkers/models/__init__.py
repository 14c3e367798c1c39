from bunkers.models.assessments import Analysis, Assessment, Countersignature, Judgement
from bunkers.models.catalogue import Closure, MethodologyVersion, Term
from bunkers.models.companies import Company, Ownership
from bunkers.models.complaints import Complaint
from bunkers.models.consultations import Comment, Consultation
from bunkers.models.corrections import Correction
from bunkers.models.escalations import Escalation, Evidence, Inquiry
from bunkers.models.interests import Interest
from bunkers.models.market import Deal, Value
from bunkers.models.notices import Notice
from bunkers.models.packs import Pack
from bunkers.models.prices import Price, SignOff
from bunkers.models.reports import Commentary, Tender
from bunkers.models.reviews import Review
from bunkers.models.screening import Decision, Doubt, Exclusion, Flag
from bunkers.models.surveillance import Alert
from bunkers.models.uploads import SheetHabits, Upload

__all__ = [
    "Alert",
    "Analysis",
    "Assessment",
    "Closure",
    "Comment",
    "Commentary",
    "Company",
    "Complaint",
    "Consultation",
    "Correction",
    "Countersignature",
    "Deal",
    "Decision",
    "Doubt",
    "Escalation",
    "Evidence",
    "Exclusion",
    "Flag",
    "Inquiry",
    "Interest",
    "Judgement",
    "MethodologyVersion",
    "Notice",
    "Ownership",
    "Pack",
    "Price",
    "Review",
    "SheetHabits",
    "SignOff",
    "Tender",
    "Term",
    "Upload",
    "Value",
]

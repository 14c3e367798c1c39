"""Who may do what: every query and mutation, its roles, and arguments with which it works.

The roles are letters. The arguments are for the marked agency, and work for the first role named.
"""

import base64
import re
from string import Template

from graphql import GraphQLObjectType, get_named_type

from bunkers.models import Correction
from config.schema import schema
from tests.agency import FRIDAY, THURSDAY

ROLES = {"R": "reporter", "E": "editor", "O": "compliance", "M": "manager", "C": "client", "S": "contributor"}
STAFF, READERS, ALL = "EROM", "CEROM", "CSEROM"


def sheet(text):
    return f'sheet: {{name: "a.csv", data: "{base64.b64encode(text.encode()).decode()}"}}'


DEAL = """deal: {ref: "N1", tradedAt: "2025-03-13T10:00:00+08:00", location: "singapore", grade: "vlsfo",
    basis: "dob", price: 601.25, volume: "900", quality: [{name: "sulphur", value: "0.4"}] %s}"""
DEALS = """ref,traded_at,location,grade,basis,price,volume,source
U1,2025-03-13 10:00,singapore,vlsfo,dob,601,900,Tern
"""
CHANGES = 'changes: [{field: "deliveryEnd", value: "2025-03-22"}], reason: "Misheard."'
CHANGE = 'change: {series: "barges", toml: "decimals = 1"}'
WHY = 'reason: "It was mistaken."'
NOTE = 'note: "Looked into."'
OUTCOME = 'outcome: "Looked into."'
WEEK = 'from: "2025-03-10", to: "2025-03-14"'

QUERIES = {
    "prices": (READERS, WEEK),
    "price": (READERS, 'series: "vlsfo", date: "2025-03-10"'),
    "latestPrices": (READERS, 'series: "vlsfo"'),
    "priceChanges": (READERS, ""),
    "curves": (READERS, ""),
    "curve": (READERS, 'series: "curve"'),
    "periodHistory": (READERS, 'series: "curve", period: "2025-Q2"'),
    "curveMonitoring": (STAFF, WEEK),
    "reports": (READERS, ""),
    "allSeries": (READERS, 'report: "bunkers", search: "vlsfo"'),
    "series": (READERS, 'code: "co2"'),
    "markets": (ALL, ""),
    "closures": (READERS, ""),
    "reportDay": (READERS, 'report: "bunkers"'),
    "commentaries": (READERS, ""),
    "tenders": (READERS, ""),
    "bulletinBoards": (READERS, ""),
    "bulletinBoard": (READERS, 'series: "cargoes", date: "2025-03-10"'),
    "notices": (READERS, ""),
    "checkpoint": (ALL, ""),
    "publicKeys": (ALL, ""),
    "consistencyProof": (ALL, 'from: 3, to: "20"'),
    "deals": (STAFF, f'series: "vlsfo", {WEEK}'),
    "deal": (STAFF, "id: $flagged_deal"),
    "submissions": ("S", ""),
    "values": (STAFF, 'series: "eua"'),
    "missingValues": (STAFF, 'date: "2025-03-14"'),
    "companies": (STAFF, 'search: "a"'),
    "ownerships": (STAFF, 'company: "hushhush parent"'),
    "uploads": (STAFF, 'state: "proposed"'),
    "sheetHabits": (STAFF, ""),
    "assessments": (STAFF, f'report: "bunkers", {WEEK}'),
    "judgements": (STAFF, WEEK),
    "analyses": (STAFF, WEEK),
    "draft": (STAFF, 'series: "vlsfo", date: "2025-03-13"'),
    "flags": (STAFF, WEEK),
    "decisions": (STAFF, ""),
    "decision": (STAFF, "id: $proposed_decision"),
    "decisionEffect": (STAFF, "id: $proposed_decision"),
    "dealEffect": (STAFF, "id: $open_deal"),
    "trackRecord": (STAFF, 'source: "hushhush key source"'),
    "exclusions": (STAFF, 'location: "singapore", leastEffect: "0"'),
    "escalations": (STAFF, ""),
    "escalation": (STAFF, "id: $escalation"),
    "evidenceFile": (STAFF, "id: $evidence"),
    "alerts": ("OMER", ""),
    "alert": ("OMER", "id: $open_alert"),
    "corrections": (STAFF, ""),
    "correction": (STAFF, "id: $proposed_correction"),
    "consultations": (READERS, ""),
    "consultation": (READERS, "id: $decided_change"),
    "proposal": (STAFF, "id: $approved_change"),
    "seriesToml": (STAFF, 'series: "co2"'),
    "previewChange": ("E", 'change: {series: "vlsfo", toml: "decimals = 0"}'),
    "reviews": (STAFF, ""),
    "reviewsDue": (STAFF, ""),
    "liquidity": (STAFF, f'series: "vlsfo", {WEEK}'),
    "complaints": (READERS, ""),
    "complaint": (READERS, "id: $own_complaint"),
    "investigators": ("OM", "id: $received_complaint"),
    "interests": ("OMER", ""),
    "me": (ALL, ""),
    "tokens": (ALL, ""),
    "colleagues": (STAFF, ""),
    "users": ("OM", 'role: "client"'),
    "userTokens": ("M", "user: $rival_client"),
    "logEntries": (STAFF, 'action: "deal"'),
    "inclusionProof": (STAFF, "entry: $open_deal"),
    "history": (STAFF, "id: $published_deal"),
    "lastIntegrityCheck": (STAFF, ""),
    "packs": ("OM", ""),
}

MUTATIONS = {
    "addClosure": ("E", f'calendar: "weekdays", date: "2025-09-01", closesAt: "12:00", {WHY}'),
    "signCommentary": ("E", 'report: "bunkers", date: "2025-03-12", text: "Firm.", revises: 1'),
    "listTender": ("RE", 'report: "bunkers", tender: {issuer: "Port Power", side: "buy", product: "Gasoil"}'),
    "amendTender": ("RE", f'id: $tender, tender: {{quantity: "30,000 t"}}, {WHY}'),
    "endTender": ("RE", 'id: $tender, state: "awarded"'),
    "enterDeal": ("RE", DEAL % 'source: "Tern"'),
    "amendDeal": ("RE", f"id: $open_deal, {CHANGES}"),
    "cancelDeal": ("RE", f"id: $open_deal, {WHY}"),
    "submitDeal": ("S", DEAL % ""),
    "amendSubmission": ("S", f"id: $noted_deal, {CHANGES}"),
    "cancelSubmission": ("S", f"id: $own_deal, {WHY}"),
    "enterValue": ("RE", 'figure: {series: "eua", date: "2025-03-14", low: "70", high: "71"}'),
    "amendValue": ("RE", f'figure: {{series: "eua", date: "2025-03-13", value: "72"}}, {WHY}'),
    "cancelValue": ("RE", f"id: $open_value, {WHY}"),
    "addCompany": ("REO", 'name: "Tern Fuels"'),
    "setAlias": ("REO", 'alias: "HHP", company: "hushhush parent"'),
    "recordOwnership": ("REO", 'company: "Tern Fuels", parent: "Tern Group", since: "2025-01-01"'),
    "endOwnership": ("REO", 'id: $ownership, until: "2025-03-01"'),
    "importDeals": ("RES", sheet(DEALS)),
    "importValues": ("RE", sheet("series,date,value\neua,2025-03-14,70\n")),
    "importHistory": ("RE", sheet("series,date,value\nvlsfo,2024-01-03,590\n")),
    "decideHistory": ("E", "id: $proposed_history, approve: true"),
    "saveHabits": (
        "RE",
        'options: {source: "Tern", dateOrder: "dmy", columns: [{header: "Px", value: "price"}]}',
    ),
    "assess": ("RE", 'date: "2025-03-13"'),
    "giveJudgement": (
        "RE",
        'figure: {series: "cargoes", date: "2025-03-12", value: "451"}, basis: "deals", rationale: "Steady."',
    ),
    "withdrawJudgement": ("RE", f"id: $open_judgement, {WHY}"),
    "writeAnalysis": ("E", 'series: "vlsfo", date: "2025-03-14", digest: "$keyed_digest", text: "Checked."'),
    "countersign": ("E", 'series: "vlsfo", date: "2025-03-14", digest: "$keyed_digest"'),
    "recordNoPrice": ("E", f'series: "cargoes", date: "2025-03-12", {WHY}'),
    "reopenDay": ("E", f'series: "cargoes", date: "2025-03-11", {WHY}'),
    "signOff": ("E", 'series: "cargoes", date: "2025-03-13", digest: "$ready_digest"'),
    "signOffDay": (
        "E",
        'date: "2025-03-13", drafts: [{series: "cargoes", digest: "$ready_digest"}, '
        '{series: "vlsfo", digest: "0"}]',
    ),
    "recordDoubt": ("RE", f'deal: $open_deal, flag: "challenged", {NOTE}'),
    "clearFlag": (
        "E",
        'deal: $flagged_deal, flag: "affiliates", reason: "verified", rationale: "At arm\'s length.", '
        'findings: {washTrade: "not_found"}',
    ),
    "proposeDecision": (
        "RE",
        'decision: {deal: $flagged_deal, kind: "exclude", reason: "affiliates", rationale: "One group."}',
    ),
    "approveDecision": ("E", 'id: $proposed_decision, findings: {credibility: "doubtful"}'),
    "rejectDecision": ("ER", f"id: $proposed_decision, {NOTE}"),
    "upholdExclusion": ("O", f"id: $open_exclusion, {NOTE}"),
    "challengeExclusion": ("O", f"id: $open_exclusion, {NOTE}"),
    "escalate": ("OERM", 'alert: $open_alert, concern: "It persists."'),
    "climbEscalation": ("EOM", f"id: $escalation, {NOTE}"),
    "assignEscalation": ("EOM", 'id: $escalation, owner: $second_editor, dueAt: "2025-05-01T12:00:00Z"'),
    "closeEscalation": ("EOM", f"id: $escalation, {OUTCOME}"),
    "recordInquiry": (STAFF, 'id: $escalation, contact: "Head of trading", question: "Who bought?"'),
    "answerInquiry": (STAFF, 'id: $inquiry, answer: "A sister company."'),
    "attachEvidence": (STAFF, 'id: $escalation, name: "note.txt", data: "bm90ZQ=="'),
    "runSurveillance": ("OM", 'date: "2025-03-14"'),
    "assignAlert": ("OM", "id: $open_alert, owner: $manager"),
    "closeAlert": ("OM", f"id: $open_alert, {OUTCOME}"),
    "proposeCorrection": (
        "RE",
        'ground: "clerical", rationale: "Mistyped.", '
        'fixes: {deals: [{deal: $keyed_deal, changes: [{field: "price", value: "603"}]}]}',
    ),
    "approveCorrection": ("E", 'id: $proposed_correction, digest: "$preview_digest"'),
    "rejectCorrection": ("ER", f"id: $proposed_correction, {NOTE}"),
    "proposeChange": ("E", f'title: "Rounding", rationale: "Simpler.", {CHANGE}'),
    "studyImpact": ("EM", "id: $proposed_change, studyDays: 5"),
    "approveChange": ("M", "id: $proposed_change"),
    "rejectChange": ("M", f"id: $proposed_change, {WHY}"),
    "announceChange": ("EM", "id: $approved_change"),
    "addComment": ("C", 'id: $open_change, text: "We object.", confidential: true'),
    "decideChange": (
        "M",
        'id: $closed_change, adopt: true, decision: "Yes.", implementationDate: "2025-06-02"',
    ),
    "withdrawChange": ("EM", f"id: $open_change, {WHY}"),
    "recordReview": ("EM", 'report: "products", conclusion: "keep", findings: "Liquid."'),
    "makeComplaint": ("C", 'series: "vlsfo", date: "2025-03-10", text: "Too high."'),
    "recordComplaint": ("OM", 'complainant: $client, series: "vlsfo", text: "Too narrow."'),
    "acknowledgeComplaint": ("OM", "id: $received_complaint"),
    "assignComplaint": ("OM", "id: $assigned_complaint, investigator: $manager"),
    "answerComplaint": ("OME", f'id: $assigned_complaint, finding: "not_upheld", {OUTCOME}'),
    "appealComplaint": ("C", 'id: $own_complaint, grounds: "Still low."'),
    "referAppeal": ("MO", 'id: $appealed_complaint, outsideParty: "A panel"'),
    "closeAppeal": ("MO", f'id: $referred_complaint, finding: "upheld", {OUTCOME}'),
    "declareInterest": (STAFF, 'kind: "gift", company: "Tern", description: "Lunch."'),
    "endInterest": ("OM", f"id: $interest, {WHY}"),
    "issueToken": (ALL, 'name: "Loader", days: 30'),
    "revokeToken": ("MCSERO", "id: $rival_token"),
    "addUser": ("M", 'username: "tern", profile: {role: "client", reports: ["products"]}'),
    "changeUser": ("M", 'id: $products_client, profile: {role: "client", email: "desk@example.test"}'),
    "setUserActive": ("M", "id: $products_client, active: false"),
    "makePack": ("OM", 'from: "2025-03-10", to: "2025-03-10"'),
}
TABLE = QUERIES | MUTATIONS
ROOTS = schema._schema.query_type.fields | schema._schema.mutation_type.fields


def everything(kind, within=()):
    """A selection of every field that can be reached from a type without coming back to one."""
    kind = get_named_type(kind)
    if not isinstance(kind, GraphQLObjectType):
        return ""
    path = (*within, kind)
    fields = [
        f"{name} {'{ id }' if get_named_type(field.type) in path else everything(field.type, path)}"
        for name, field in kind.fields.items()
    ]
    return f"{{ {' '.join(fields)} }}"


def request(name, marked, *, selection=None, arguments=None):
    """The text that calls a field with its arguments from the table, and selects everything."""
    arguments = TABLE[name][1] if arguments is None else arguments
    digests = {
        "keyed_digest": lambda: marked.draft("vlsfo", FRIDAY).digest,
        "ready_digest": lambda: marked.draft("cargoes", THURSDAY).digest,
        "preview_digest": lambda: Correction.objects.get(id=marked.ids.proposed_correction).digest,
    }
    known = vars(marked.ids) | {word: digests[word]() for word in re.findall(r"\w+_digest", arguments)}
    arguments = Template(arguments).substitute(known) + (" first: 40" if "first" in ROOTS[name].args else "")
    selection = everything(ROOTS[name].type) if selection is None else selection
    call = f"{name}({arguments})" if arguments else name
    return f"{'mutation' if name in MUTATIONS else 'query'} {{ {call} {selection} }}"

"""An invented market whose every price is known beforehand, and the steps of one day in it."""

from base64 import b64encode
from datetime import date, timedelta

DERIVED = 20
DEALS = 50
"""In each of a day's two sheets."""
CATALOGUE = """
[defaults]
reports = ["bunkers"]
unit = "USD/t"
timezone = "Europe/London"

[series.step0]
method = "vwa"
market = { locations = ["rotterdam"], grade = "vlsfo", basis = "dob" }
cutoff = 16:30:00
tests = []
""" + "".join(
    f'[series.step{n + 1}]\nmethod = "formula"\nformula = "below + 1"\ninputs = {{ below = "step{n}" }}\n'
    for n in range(DERIVED)
)
CAST = ("reporter", "editor", "client")


def chain(first):
    """Each series is a dollar above the one before."""
    return {f"step{n}": f"{first + n}.00" for n in range(DERIVED + 1)}


class Day:
    """The first sheet's deals are at 600 and the second's at 602, so the price is 601.

    The correction adds 100 to one deal of the hundred, which makes it 602.
    """

    def __init__(self, deployment, number=0):
        self.deployment = deployment
        self.date = date(2025, 1, 6) + timedelta(weeks=number // 5, days=number % 5)
        self.correction = self.digest = None

    def sheet(self, number):
        rows = (
            f"{self.date}-{number}-{n},{self.date} 10:{n:02},{self.date} 11:00,rotterdam,vlsfo,dob,"
            f"{600 + 2 * number},1000,{self.date + timedelta(7)},Buyer {n},Seller {n},Source {n}\n"
            for n in range(DEALS)
        )
        header = (
            "ref,traded_at,received_at,location,grade,basis,price,volume,delivery_start,buyer,seller,source\n"
        )
        path = self.deployment.folder / f"{self.date}-{number}.csv"
        path.write_text(header + "".join(rows))
        return path

    def importing(self, number):
        return "import_deals", self.sheet(number), "--as=reporter"

    def assessing(self):
        return "assess", f"--date={self.date}"

    def signing(self):
        return "sign_off", f"--date={self.date}", "--as=editor"

    def upload(self, number):
        path = self.sheet(number)
        sheet = {"name": path.name, "data": b64encode(path.read_bytes()).decode()}
        self._mutate("reporter", "($sheet: SheetInput!) { importDeals(sheet: $sheet)", "added", sheet=sheet)

    def assess(self):
        """The drafts, as an editor sees them."""
        return self._mutate("editor", f'{{ assess(date: "{self.date}")', "series digest")

    def sign(self, seen=None):
        call = f'($seen: [SeenDraft!]!) {{ signOffDay(date: "{self.date}", drafts: $seen)'
        self._mutate("editor", call, "__typename", seen=seen or self.assess())

    def propose(self):
        [(deal,)] = self.deployment.rows(f"SELECT id FROM bunkers_deal WHERE ref = '{self.date}-0-0'")
        fixes = {"deals": [{"deal": deal, "changes": [{"field": "price", "value": "700"}]}]}
        call = '($fixes: Fixes!) { proposeCorrection(ground: "clerical", rationale: "A slip.", fixes: $fixes)'
        proposal = self._mutate("reporter", call, "id digest", fixes=fixes)
        self.correction, self.digest = proposal["id"], proposal["digest"]

    def approve(self):
        self._mutate("editor", f'{{ approveCorrection(id: {self.correction}, digest: "{self.digest}")', "id")

    def _mutate(self, user, call, fields, **variables):
        query = f"mutation {call} {{ result {{ {fields} }} error {{ message }} }} }}"
        outcome = self.deployment.graphql(user, query, **variables)
        assert not outcome["error"], outcome
        return outcome["result"]

    def deals(self):
        return self.deployment.count("bunkers_deal", f"ref LIKE '{self.date}-%'")

    def drafts(self):
        return self.deployment.count("bunkers_assessment", f"date = '{self.date}'")

    def is_drafted_at(self, price):
        where = f"date = '{self.date}' AND series = 'step0' AND CAST(figures AS TEXT) LIKE '%\"{price}.00\"%'"
        return self.deployment.count("bunkers_assessment", where) == 1

    def prices(self):
        """By revision and series. A price that was published twice would fail here."""
        found = {}
        query = f"SELECT revision, series, value FROM bunkers_price WHERE date = '{self.date}'"
        for revision, series, value in self.deployment.rows(query):
            assert series not in found.setdefault(revision, {})
            found[revision][series] = value
        return found

    def correction_state(self):
        return self.deployment.rows(f"SELECT state FROM bunkers_correction WHERE id = {self.correction}")[0][
            0
        ]

    def notices(self):
        return self.deployment.count("bunkers_notice", f"about = {self.correction}")

    def is_corrected(self):
        return self.correction_state() == "published"

    def check_corrected_once(self):
        assert self.prices() == {1: chain(601), 2: chain(602)}
        assert (self.deals(), self.notices()) == (2 * DEALS, 1)

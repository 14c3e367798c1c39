from datetime import date
from decimal import Decimal

import pytest

from audit.refusals import Refusal
from bunkers.catalogue.loader import Document, built_in, document, load
from bunkers.engine import methodology

CODE = "harbour.vlsfo.dob"
SERIES = f'[defaults]\nunit = "USD/t"\n[series."{CODE}"]\n'
VWA = 'method = "vwa"\n'
FORMULA = 'method = "formula"\n'


def loaded(keys):
    return load([Document("ports.toml", SERIES + keys)])


def refusal(*texts):
    with pytest.raises(Refusal) as caught:
        load([Document(f"file{number}.toml", text) for number, text in enumerate(texts, 1)])
    return str(caught.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "give a method"),
        ('method = "median"', "give a method"),
        (VWA + "cutof = 19:00:00", "Did you mean cutoff?"),
        (VWA + 'of = "a"', 'the vwa method has no key "of"'),
        (VWA + "size = { least = 5 }", 'unknown key "least"'),
        (VWA + "size = { min = 5, max = 4 }", "min is above max"),
        (VWA + "size.min = nan", "not a number"),
        (VWA + "size = { min = nan, max = 4 }", "not a number"),
        (VWA + "barrels_per_tonne = nan", "not a number"),
        (VWA + "size.max = 1e400", "not a number"),
        (VWA + "decimals = 9", "decimals"),
        (VWA + 'timezone = "Asia/Atlantis"', "is not a zone"),
        (VWA + 'calendar = "XX"', "is not a calendar"),
        (VWA + 'tests = ["honesty"]', "tests"),
        (VWA + "windows = [{ start = 12:00:00, end = 09:00:00 }]", "ends before it starts"),
        (VWA + "size_by_location.roads.min = 1", "roads, which is not in the market"),
        (VWA + 'like = "bunker"', "no template"),
        (VWA + 'like = "a"\n[templates.a]\nlike = "a"', "like itself"),
        (VWA + "versions = [{ decimals = 3 }]", "from is a date"),
        (
            VWA + "from = 2025-01-01\nversions = [{ from = 2025-01-01 }]",
            "later than that of the version before",
        ),
        (FORMULA + 'formula = "a + b"\ninputs.a = "a"', "uses b, which is no input"),
        (FORMULA + 'formula = "a ** 2"\ninputs.a = "a"', "not allowed in a formula"),
        (FORMULA + 'low = "a"\ninputs.a = "a"', "both low and high"),
        (FORMULA + 'formula = "1"', "needs inputs"),
        ('method = "curve"', "a curve needs"),
        ('method = "curve"\nquotes = "a"\nproxy_spots.b = "c"', "not among the proxies"),
    ],
)
def test_a_fault_is_named_with_its_file_and_series(keys, words):
    message = refusal(SERIES + keys)
    assert f"file1.toml, series {CODE}: " in message
    assert words in message


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ([""], "has no series"),
        (["[series"], "file1.toml: "),
        (["[serie.a]"], 'unknown key "serie"'),
        (['[defaults]\nunits = "t"'], "Did you mean unit"),
        (['[series.a]\nmethod = "external"'], 'it needs the key "unit"'),
        (['[series."a b"]'], "is not a code"),
        ([SERIES + VWA, SERIES + VWA], "stands in both file1.toml and file2.toml"),
        ([SERIES + VWA + 'indexes = ["harbour.vlsfo.dop"]'], f"no series. Did you mean {CODE}?"),
        (
            [
                SERIES
                + VWA
                + 'indexes = ["a"]\n[series.a]\n'
                + FORMULA
                + f'formula = "a"\ninputs.a = "{CODE}"'
            ],
            "circle",
        ),
    ],
)
def test_a_fault_of_the_whole(texts, words):
    assert words in refusal(*texts)


def test_every_faulty_series_is_reported_at_once():
    assert refusal("[series.a]\n[series.b]").count("give a method") == 2


def test_own_keys_come_before_templates_and_templates_before_defaults():
    template = (
        '[templates.port]\nunit = "EUR/t"\ndecimals = 1\nquality = { sulphur.max = 0.1, flash.min = 60 }'
    )
    (version,) = loaded(f'{VWA}like = "port"\ndecimals = 3\nquality.sulphur.max = 0.5\n{template}')
    rules = version.rules
    assert (rules.unit, rules.decimals, rules.market.keys) == ("EUR/t", 3, [("harbour", "vlsfo", "dob")])
    assert (rules.quality["sulphur"].max, rules.quality["flash"].min) == (Decimal("0.5"), 60)


def test_each_version_changes_the_one_before_from_its_date():
    book = loaded(
        VWA
        + """from = 2020-01-01
        size.min = 500
        versions = [
          { from = 2024-01-01, decimals = 3 },
          { from = 2025-01-01, unset = ["size"] },
          { from = 2026-01-01, ended = true },
        ]"""
    )

    def on(day):
        version = book.on(CODE, date.fromisoformat(day))
        return version and (version.rules.decimals, version.rules.size and version.rules.size.min)

    days = ["2019-12-31", "2023-12-31", "2024-01-01", "2025-12-31", "2026-01-01"]
    assert [on(day) for day in days] == [None, (2, 500), (3, 500), (3, None), None]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_as_windows_editors_save_it(tmp_path, encoding):
    path = tmp_path / "ports.toml"
    path.write_text("# Curaçao", encoding)
    assert document(path).text == "# Curaçao"


def test_a_file_that_cannot_be_read(tmp_path):
    path = tmp_path / "ports.toml"
    with pytest.raises(Refusal, match=r"ports\.toml: No such file"):
        document(path)
    path.write_text("# Curaçao", "latin-1")
    with pytest.raises(Refusal, match="Save it as UTF-8"):
        document(path)


def test_every_built_in_version_comes_back_from_the_log_unchanged():
    rules = [version.rules for version in load(built_in())]
    assert [methodology.from_data(methodology.to_data(each)) for each in rules] == rules

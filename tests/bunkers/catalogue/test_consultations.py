from datetime import date

import pytest

from audit.refusals import Refusal
from bunkers.catalogue import consultations, loader
from tests.agency import CATALOGUE

BOOK = loader.load([loader.Document("catalogue.toml", CATALOGUE)])
DOUBLE = '[series.double]\nmethod = "formula"\nunit = "USD/t"\nformula = "2 * a"\ninputs = { a = "%s" }\n'


def checked(toml, series=""):
    changes, _ = consultations.read(BOOK, toml, series)
    consultations.check(BOOK, [each.proposed for each in changes], date(2025, 4, 1))
    return changes


def test_keys_are_changed_added_and_removed():
    [change] = checked(
        'min_deals = 4\nunset = ["cutoff", "quality.sulphur", "size.max"]\nquality.density.max = 991.0',
        "vlsfo",
    )
    assert sorted(change.differences) == [
        ("cutoff", "19:00:00", None),
        ("min_deals", "3", "4"),
        ("quality.density.max", None, "991.0"),
        ("quality.sulphur.max", "0.5", None),
        ("size.max", "3000", None),
    ]


def test_a_whole_series_loses_the_keys_that_it_leaves_out():
    toml = consultations.rules_as_toml(BOOK.versions["vlsfo"][0].rules).replace("cutoff = 19:00:00\n", "")
    assert checked(toml, "vlsfo")[0].differences == [("cutoff", "19:00:00", None)]


def test_every_built_in_series_reads_back_from_its_own_toml():
    book = loader.load(loader.built_in())
    last = [versions[-1] for versions in book.versions.values() if not versions[-1].ended]
    again = loader.read([loader.Document("printed", consultations.as_toml(last, book.described_terms))])
    assert [each.rules for each in again] == [each.rules for each in last]
    assert consultations.offered_changes(book, again) == []


def test_a_series_can_end_together_with_its_readers():
    changes = checked("[series.co2]\nended = true\n[series.weekly]\nended = true")
    assert [each.kind for each in changes] == ["end", "end"]


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("min_deals = ", "not TOML"),
        ("min_deals = 4", "Give a table"),
        ("series = 4", "Give a table"),
        ("[series.vlsf]\nmin_deals = 4", "Did you mean vlsfo"),
        ("[series.vlsfo]\nmin_deal = 4", "Did you mean min_deals"),
        ("[series.vlsfo]\nmin_deals = 3", "has these rules already"),
        ("[series.vlsfo]\nsize.min = nan", "not a number"),
        ('[series.vlsfo]\nunset = ["size.least"]', "which is not set"),
        ('[series.vlsfo]\nunset = ["unit"]', 'needs the key "unit"'),
        ("[series.vlsfo]\nended = true\nmin_deals = 4", "no other key"),
        ("[series.co2]\nended = true", "weekly reads co2"),
        ('[series.co2]\ninputs.eua = "weekly"', "in a circle"),
        (DOUBLE % "nothing", "which is no series"),
        (DOUBLE % "weekly" + "[series.weekly]\nended = true", "double reads weekly"),
        (DOUBLE % "co2" + "from = 2020-01-01", "has no dates"),
        (DOUBLE % "co2" + "ended = true", "cannot be ended"),
    ],
)
def test_a_change_that_cannot_work_is_refused(toml, said):
    with pytest.raises(Refusal) as refusal:
        checked(toml)
    assert said in str(refusal.value)

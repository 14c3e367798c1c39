"""Write what this version stores to tests/released/NUMBER: `python -m tests.released.make NUMBER`."""

import json
import os
import shutil
import sys
from pathlib import Path

import django

EVERY_METHOD = """
[series.posting]
method = "posted"
market = { locations = ["kaohsiung"], grade = "mgo", basis = "posted" }

[series.carried]
method = "external"
carried = true

[series.premium]
method = "low_high"
market = { locations = ["singapore"], grade = "gasoil", basis = "fob" }
standard_density = 845
fallback = { low = "swap - 1", high = "swap + 1", inputs = { swap = { series = "swaps", period = 1 } } }

[series.mean]
method = "average"
of = "vlsfo"
period = "week"
"""


def main(folder):
    from decimal import Decimal

    from django.conf import settings
    from django.db import connection

    from audit.selectors import log
    from audit.selectors.people import OPERATOR
    from audit.services.log import rotate_key
    from bunkers.engine.corrections import ValueFix, Withdrawal
    from bunkers.selectors import prices, provenance
    from bunkers.services import assessments, packs, store
    from config.schema import schema
    from tests.agency import DAY, FRIDAY, MONDAY, THURSDAY, TUESDAY
    from tests.marked import Marked
    from tests.released.interface import commands

    store.migrate()
    agency = Marked(EVERY_METHOD)
    posted = {"kind": "posted", "location": "kaohsiung", "grade": "mgo", "basis": "posted"}
    agency.deal("810", None, MONDAY, seller="Harbour Oil", source="Harbour Oil", **posted)
    agency.deal("2.5", grade="gasoil", basis="fob", index="swaps", quality={"density": Decimal(840)})
    agency.value("19.995", "carried")
    for day in (THURSDAY, FRIDAY):
        assessments.record_no_price(series="vlsfo", day=day, reason="In doubt.", **agency.by("editor"))
    agency.sign_all(MONDAY, FRIDAY)
    agency.correct(ValueFix(series="swaps", date=TUESDAY, period="2025-05", value="530"))
    agency.correct(Withdrawal(series="co2", date=DAY))

    folder.mkdir()
    found = prices.rows(prices.changes(None))
    kinds = {(each.series, each.basis, each.revision): each for each in found}
    receipts = (json.loads(provenance.receipt(each)) for each in kinds.values())
    (folder / "receipts.jsonl").write_text("".join(json.dumps(each) + "\n" for each in receipts))
    (folder / "key.txt").write_text(f"{log.public_key()}\n")
    rotate_key(actor=OPERATOR, now=agency.now)
    with (folder / "pack.zip").open("wb") as file:
        packs.make_pack(first=MONDAY, last=FRIDAY, file=file, **agency.by("compliance"))
    (folder / "checkpoint.txt").write_text(log.checkpoint().note)
    standing = [
        [each.series, str(each.date), each.period or None, each.value] for each in prices.prices(None)
    ]
    (folder / "prices.jsonl").write_text("".join(json.dumps(each) + "\n" for each in standing))
    (folder / "schema.graphql").write_text(f"{schema}\n")
    (folder / "commands.json").write_text(json.dumps(commands(), indent=1) + "\n")
    connection.cursor().execute("VACUUM")
    connection.close()
    shutil.make_archive(str(folder / "home"), "zip", settings.HOME)


if __name__ == "__main__":
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    main(Path(__file__).parent / str(int(sys.argv[1])))

"""A page on which to try the API. Its script reads the schema from the API itself."""

import json

from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import READERS
from bunkers.selectors import prices
from bunkers.web.access import Request, page

EXAMPLES = {
    "The latest price": """{
  latestPrices(series: $SERIES) {
    series { code name }
    date period value low high change unit
  }
}""",
    "A price history, by page": """query History($after: String) {
  prices(series: [$SERIES], first: 20, after: $after) {
    edges { node { date period value volume revision } }
    pageInfo { hasNextPage endCursor }
  }
}""",
    "Why this price": """{
  latestPrices(series: $SERIES) {
    date value basis explanation
    inputs { kind price volume included reasons }
    inputValues { name series value revision }
    signOff { role signer signedAt }
  }
}""",
    "Prices as they stood at a time": """{
  latestPrices(series: $SERIES, asOf: $NOW) {
    date period value revision publishedAt
  }
}""",
    "Keep a copy in step": """# Keep endCursor, and send it as "after" next time.
query Changes($after: String) {
  priceChanges(first: 20, after: $after) {
    edges { node { series { code } date period value revision withdrawn } }
    pageInfo { hasNextPage endCursor }
  }
}""",
    "Find a series": """{
  allSeries(search: "vlsfo", first: 20) {
    edges { node { code name } }
  }
}""",
    "The log's checkpoint and keys": "{\n  checkpoint\n  publicKeys\n}",
}


@page(*READERS)
def explorer(request: Request) -> HttpResponse:
    """The examples name a series that the reader takes, and for choice one that is made from deals."""
    codes = prices.changes(request.user).values_list("series", flat=True)
    code = codes.filter(basis="deals").last() or codes.last() or "SERIES"
    now = json.dumps(request.now.isoformat(timespec="seconds"))
    examples = [
        (name, query.replace("$SERIES", json.dumps(code)).replace("$NOW", now))
        for name, query in EXAMPLES.items()
    ]
    context = {"examples": examples, "origin": request.build_absolute_uri("/").rstrip("/")}
    return render(request, "client/explorer.html", context)

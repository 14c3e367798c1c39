"""A copy of an agency's prices in SQLite, kept up with one cursor."""

import json
import sqlite3
from contextlib import closing
from typing import Any
from urllib.request import Request, urlopen

FEED = """
query ($after: String) {
  priceChanges(first: 1000, after: $after) {
    edges { node { series { code } date period value unit revision withdrawn } }
    pageInfo { hasNextPage endCursor }
  }
}
"""
TABLES = """
CREATE TABLE IF NOT EXISTS quote (
    code TEXT, day TEXT, period TEXT, price TEXT, unit TEXT, revision INTEGER, PRIMARY KEY (code, day, period)
);
CREATE TABLE IF NOT EXISTS feed (id INTEGER PRIMARY KEY CHECK (id = 1), cursor TEXT);
INSERT OR IGNORE INTO feed VALUES (1, NULL);
"""


class FeedError(Exception):
    """The agency answered, and refused."""


class Mirror:
    def __init__(self, path: str, url: str, token: str) -> None:
        self.path, self.url, self.token = path, url, token
        with closing(sqlite3.connect(path)) as database:
            database.executescript(TABLES)

    def catch_up(self) -> None:
        """Apply every change since the stored cursor."""
        with closing(sqlite3.connect(self.path)) as database:
            (cursor,) = database.execute("SELECT cursor FROM feed").fetchone()
            while True:
                page = self._page(cursor)
                cursor = page["pageInfo"]["endCursor"] or cursor
                with database:
                    for edge in page["edges"]:
                        _apply(database, edge["node"])
                    database.execute("UPDATE feed SET cursor = ?", [cursor])
                if not page["pageInfo"]["hasNextPage"]:
                    return

    def quotes(self, code: str, last: int) -> list[dict[str, Any]]:
        """A series' latest quotes, newest first."""
        with closing(sqlite3.connect(self.path)) as database:
            database.row_factory = sqlite3.Row
            query = "SELECT * FROM quote WHERE code = ? ORDER BY day DESC, period LIMIT ?"
            return [dict(row) for row in database.execute(query, [code, last])]

    def _page(self, cursor: str | None) -> dict[str, Any]:
        body = json.dumps({"query": FEED, "variables": {"after": cursor}}).encode()
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        with urlopen(Request(self.url, body, headers), timeout=60) as response:
            answer = json.load(response)
        if "errors" in answer:
            raise FeedError(answer["errors"][0]["message"])
        return answer["data"]["priceChanges"]


def _apply(database: sqlite3.Connection, price: dict[str, Any]) -> None:
    """Changes come in order, so each replaces what is held. A price stays text, and so exact."""
    key = [price["series"]["code"], price["date"], price["period"] or ""]
    if price["withdrawn"]:
        database.execute("DELETE FROM quote WHERE (code, day, period) = (?, ?, ?)", key)
    else:
        row = [*key, price["value"], price["unit"], price["revision"]]
        database.execute("INSERT OR REPLACE INTO quote VALUES (?, ?, ?, ?, ?, ?)", row)

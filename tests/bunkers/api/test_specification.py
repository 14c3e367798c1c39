"""The GraphQL over HTTP working group's own audit, against a live server."""

import json
import subprocess

import pytest

from tests import npm
from tests.agency import Agency

AUDIT = """
import { auditServer } from "graphql-http";
const [url, token] = process.argv.slice(2);
const fetchFn = (address, options = {}) =>
  fetch(address, { ...options, headers: { ...options.headers, authorization: `Bearer ${token}` } });
const results = await auditServer({ url, fetchFn });
console.log(JSON.stringify(results.map(({ name, status, reason }) => ({ name, status, reason }))));
"""


@pytest.mark.services
def test_every_audit_of_graphql_http_passes(live_server, transactional_db, tmp_path):
    token = Agency().token("client")
    (tmp_path / "audit.mjs").write_text(AUDIT)
    npm.install(tmp_path, "graphql-http@1.23.1", "graphql@16.11.0")
    audit = ["node", "audit.mjs", f"{live_server.url}/graphql", token]
    results = json.loads(
        subprocess.run(audit, cwd=tmp_path, check=True, capture_output=True, timeout=50).stdout
    )
    assert [each for each in results if each["status"] != "ok"] == []
    assert [sum(each["name"].startswith(word) for each in results) for word in ("MUST", "SHOULD")] == [13, 23]

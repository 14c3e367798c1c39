"""Mirror an agency's prices, and serve them over GraphQL. The agency's token is read from ULLAGE_TOKEN."""

import argparse
import json
import logging
import os
import sqlite3
import time
from collections.abc import Callable
from http.client import HTTPException
from threading import Thread
from typing import Any
from wsgiref.simple_server import make_server

import graphene
from mirror import FeedError, Mirror


class Quote(graphene.ObjectType):
    code = graphene.String(required=True)
    day = graphene.String(required=True)
    period = graphene.String(resolver=lambda quote, _: quote["period"] or None)
    price = graphene.Decimal(required=True)
    unit = graphene.String(required=True)
    corrected = graphene.Boolean(required=True, resolver=lambda quote, _: quote["revision"] > 1)


class Query(graphene.ObjectType):
    quotes = graphene.List(
        graphene.NonNull(Quote),
        required=True,
        description="A series' latest quotes, newest first.",
        code=graphene.String(required=True),
        last=graphene.Int(default_value=20),
        resolver=lambda mirror, _, code, last: mirror.quotes(code, last),
    )


schema = graphene.Schema(query=Query)


def application(mirror: Mirror) -> Callable[..., list[bytes]]:
    def answer(environ: dict[str, Any], respond: Callable[..., object]) -> list[bytes]:
        try:
            asked = json.loads(environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0)))
            result = schema.execute(asked["query"], root_value=mirror, variable_values=asked.get("variables"))
            status, body = "200 OK", result.formatted
        except (ValueError, KeyError, TypeError):
            status, body = "400 Bad Request", {"errors": [{"message": 'POST JSON such as {"query": "..."}.'}]}
        respond(status, [("Content-Type", "application/json")])
        return [json.dumps(body).encode()]

    return answer


def follow(mirror: Mirror, seconds: int) -> None:
    while True:
        try:
            mirror.catch_up()
        except (OSError, HTTPException, ValueError, FeedError, sqlite3.Error) as error:
            logging.warning("The feed could not be read, and will be tried again: %s", error)
        time.sleep(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="the agency's GraphQL address")
    parser.add_argument("--database", default="mirror.sqlite3")
    parser.add_argument("--port", type=int, default=8100)
    parser.add_argument("--every", type=int, default=10, metavar="SECONDS", help="how often to read the feed")
    options = parser.parse_args()
    if not (token := os.environ.get("ULLAGE_TOKEN")):
        parser.error("set ULLAGE_TOKEN to a client's API token")
    mirror = Mirror(options.database, options.url, token)
    Thread(target=follow, args=(mirror, options.every), daemon=True).start()
    with make_server("127.0.0.1", options.port, application(mirror)) as server:
        server.serve_forever()


if __name__ == "__main__":
    main()

"""GraphQL over HTTP, as its specification has it."""

from http import HTTPStatus
from typing import Any

import msgspec
import strawberry
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt

from audit.models import Role
from bunkers.api import access
from bunkers.api.access import Denial
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.running import Operation, Unfit, refused, unexpected

JSON = "application/json"
GRAPHQL_RESPONSE = "application/graphql-response+json"
MOST_BYTES = 1024 * 1024
MOST_BYTES_WITH_FILES = 20 * MOST_BYTES
"""For every role but the client's, which sends no file."""


class _Parameters(msgspec.Struct, rename="camel"):
    query: str
    operation_name: str | None = None
    variables: dict[str, Any] | None = None
    extensions: dict[str, Any] | None = None


@login_not_required
@csrf_exempt
def graphql(request: HttpRequest, schema: strawberry.Schema) -> HttpResponse:
    """It is exempt from the CSRF middleware for the sake of tokens. `access` checks a session's requests."""
    media = _media_type(request)
    status, headers = HTTPStatus.OK, {"Cache-Control": "no-store", "Vary": "Accept"}
    try:
        if media is None:
            raise Denial(f"Accept {GRAPHQL_RESPONSE} or {JSON}.", HTTPStatus.NOT_ACCEPTABLE)
        body = msgspec.json.encode(_answer(request, schema))
    except Denial as denial:
        status, body = denial.status, _failure(refused(denial))
        headers |= denial.headers
    except Unfit as unfit:
        status = HTTPStatus.BAD_REQUEST if media == GRAPHQL_RESPONSE else HTTPStatus.OK
        body = _failure(*unfit.errors)
    except Exception as error:
        status, body = HTTPStatus.INTERNAL_SERVER_ERROR, _failure(unexpected(error))
    return HttpResponse(body, content_type=f"{media or JSON}; charset=utf-8", status=status, headers=headers)


def _answer(request: HttpRequest, schema: strawberry.Schema) -> dict[str, Any]:
    if request.method == "GET":
        # A link can make a browser send its cookie with a GET, and Django checks no CSRF token there.
        user, read = access.token_user(request), _from_url
    elif request.method == "POST":
        user, read = access.calling_user(request), _from_body
    else:
        raise Denial("Use GET or POST.", HTTPStatus.METHOD_NOT_ALLOWED, {"Allow": "GET, POST"})
    try:
        asked = read(request, MOST_BYTES if user.role == Role.CLIENT else MOST_BYTES_WITH_FILES)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        message = f'Send a JSON object with "query", and optionally "variables" and "operationName". {error}'
        raise Denial(message, HTTPStatus.BAD_REQUEST) from None
    operation = Operation(schema, Caller(user), asked.query, asked.variables, asked.operation_name or None)
    if operation.writes and request.method == "GET":
        raise Denial("Send a mutation with POST.", HTTPStatus.METHOD_NOT_ALLOWED, {"Allow": "POST"})
    return operation.run()


def _from_url(request: HttpRequest, most: int) -> _Parameters:
    _check_size(len(request.META.get("QUERY_STRING", "")), most)
    given: dict[str, Any] = request.GET.dict()
    for name in ("variables", "extensions"):
        given[name] = msgspec.json.decode(given.get(name) or "null")
    return msgspec.convert(given, _Parameters)


def _from_body(request: HttpRequest, most: int) -> _Parameters:
    charset = (request.content_params or {}).get("charset", "utf-8")
    if request.content_type != JSON or charset.lower() not in ("utf-8", "utf8"):
        raise Denial(f'Send UTF-8 with "Content-Type: {JSON}".', HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
    stated = request.headers.get("Content-Length", "")
    _check_size(int(stated) if stated.isdecimal() else 0, most)
    return msgspec.json.decode(request.read(most), type=_Parameters)


def _check_size(size: int, most: int) -> None:
    if size > most:
        message = f"The request has {size:,} bytes, and the limit is {most:,}."
        raise Denial(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def _media_type(request: HttpRequest) -> str | None:
    """A wildcard gets plain JSON, which every client understands."""
    for accepted in request.accepted_types if request.headers.get("Accept") else ():
        name = f"{accepted.main_type}/{accepted.sub_type}".lower()
        if name in (GRAPHQL_RESPONSE, JSON, "application/*", "*/*"):
            return GRAPHQL_RESPONSE if name == GRAPHQL_RESPONSE else JSON
    return None if request.headers.get("Accept") else JSON


def _failure(*errors: dict[str, Any]) -> bytes:
    return msgspec.json.encode({"errors": errors})

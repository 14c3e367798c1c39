"""The auditor's pack, as a download."""

from contextlib import ExitStack
from datetime import timedelta
from tempfile import TemporaryFile

from django.http import FileResponse, HttpResponseBase
from django.shortcuts import render

from audit.selectors import log
from bunkers.selectors.packs import made
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.services.packs import make_pack
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, ServiceForm, paged


class PackForm(ServiceForm):
    first = Day(label="First day")
    last = Day(label="Last day")


@page(*OVERSEERS)
def packs(request: Request) -> HttpResponseBase:
    today = request.now.date()
    form = PackForm(request, initial={"first": today - timedelta(days=30), "last": today})
    if form.is_valid():
        with ExitStack() as closing:
            file = closing.enter_context(TemporaryFile())
            if form.run(make_pack, file=file):
                # The response closes the file, once it has been sent.
                closing.pop_all()
                file.seek(0)
                name = f"pack-{form.result.first_day}-to-{form.result.last_day}.zip"
                return FileResponse(file, as_attachment=True, filename=name)
    context = {"form": form, "page": paged(request, made()), "key": log.public_key()}
    return render(request, "compliance/packs.html", context)

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from bunkers.models import Deal, Price, Upload, Value
from tests.bunkers.web.browsing import browser, send, text

UPLOAD = "/market/upload/"
SHEET = b"ref,date,time,port,grade,basis,price,Stem\nA1,03/02/2025,10:00,singapore,vlsfo,dob,601.5,1000\n"
SETTLED = {"kind": "deals", "source": "Mast", "date_order": "dmy", "columns": "Stem = volume"}


def preview(client, data=SHEET, **fields):
    return send(client, UPLOAD, "upload", file=SimpleUploadedFile("sheet.csv", data), **fields)


def seen(response):
    return re.search(r'name="seen" value="(\w+)"', response.text)[1]


def imported(client, data=SHEET, **fields):
    return preview(client, data, seen=seen(preview(client, data, **fields)), **fields)


def test_a_preview_names_the_option_that_settles_a_doubt_and_stores_nothing(agency):
    client = browser(agency, "reporter")
    doubtful = preview(client, **SETTLED | {"date_order": ""})
    assert "Say “Date order” dmy" in text(doubtful)
    assert 'name="seen"' not in doubtful.text
    assert "A1 singapore vlsfo dob 601.5 1,000 t 3 Feb 2025 10:00 UTC+8" in text(preview(client, **SETTLED))
    assert 'has no "="' in text(preview(client, **SETTLED | {"columns": "Stem"}))
    assert not Deal.objects.exists()
    assert not Upload.objects.exists()


def test_only_what_was_previewed_is_imported_and_habits_read_the_next_sheet(agency):
    client = browser(agency, "reporter")
    digest = seen(preview(client, **SETTLED))
    preview(client, seen=digest, **SETTLED | {"date_order": "mdy"})
    assert not Deal.objects.exists()
    assert "Imported 1 row." in text(imported(client, **SETTLED, save_habits="on"))
    assert "on record already" in text(preview(client, **SETTLED))
    imported(client, SHEET.replace(b"A1", b"A2"), kind="deals", source="Mast")
    assert [each.traded_at.month for each in Deal.objects.all()] == [2, 2]
    assert client.get(f"/market/uploads/{Upload.objects.earliest('id').id}/file/").getvalue() == SHEET


def test_in_the_background_it_answers_with_the_preview_alone_and_then_redirects(agency):
    client = browser(agency, "contributor")

    def post(**more):
        fields = {
            "action": "upload",
            "file": SimpleUploadedFile("s.csv", SHEET),
            **SETTLED,
            "kind": "values",
            **more,
        }
        return client.post(UPLOAD, fields, headers={"HX-Request": "true"})

    assert "<html" not in (response := post()).text
    assert post(seen=seen(response))["HX-Redirect"].startswith("/market/deals/?upload=")
    assert Deal.objects.get().source == "Contributing Bunkers"


def test_values_are_imported_and_history_waits_for_an_editor(agency):
    reporter = browser(agency, "reporter")
    imported(reporter, b"date,series,value\n2025-03-12,eua,70.5\n", kind="values")
    assert Value.objects.get().value == "70.5"
    page = imported(reporter, b"date,series,value\n2024-01-02,vlsfo,590\n", kind="history").request[
        "PATH_INFO"
    ]
    assert "Only the role editor" in text(send(reporter, page, "approve"))
    assert not Price.objects.exists()
    editor = browser(agency, "editor")
    send(editor, page, "approve")
    assert Price.objects.get().basis == "imported"
    assert "history from before" in text(editor.get("/desk/vlsfo/2024-01-02/"))
    assert "590" in text(editor.get("/desk/?date=2024-01-02&state=imported"))

from django.urls import path

from audit.models import Role
from audit.models.people import STAFF
from bunkers.web.market import calendars, companies, deals, entry, importing, uploads, values
from bunkers.web.navigation import Link

app_name = "market"
urlpatterns = [
    path("market/enter/", entry.enter, name="enter"),
    path("market/deals/", deals.deals, name="deals"),
    path("market/deals/<int:id>/", deals.deal, name="deal"),
    path("market/values/", values.values, name="values"),
    path("market/values/<int:id>/", values.value, name="value"),
    path("market/missing/", values.missing, name="missing"),
    path("market/upload/", importing.upload_sheet, name="upload_sheet"),
    path("market/uploads/", uploads.uploads, name="uploads"),
    path("market/uploads/<int:id>/", uploads.upload, name="upload"),
    path("market/uploads/<int:id>/file/", uploads.original, name="original"),
    path("market/companies/", companies.companies, name="companies"),
    path("market/companies/<int:id>/", companies.company, name="company"),
    path("market/calendars/", calendars.calendars, name="calendars"),
]
_SECTION = "Market data"
NAVIGATION = [
    Link(_SECTION, "Enter a deal", "market:enter", lands=[Role.REPORTER]),
    Link(_SECTION, "Upload a sheet", "market:upload_sheet"),
    Link(_SECTION, "Deals", "market:deals", only=STAFF),
    Link(_SECTION, "Your submissions", "market:deals", only=[Role.CONTRIBUTOR], lands=[Role.CONTRIBUTOR]),
    Link(_SECTION, "Missing values", "market:missing"),
    Link(_SECTION, "Values", "market:values"),
    Link(_SECTION, "Uploads", "market:uploads", count=uploads.waiting_for),
    Link(_SECTION, "Companies", "market:companies"),
    Link(_SECTION, "Calendars", "market:calendars"),
]

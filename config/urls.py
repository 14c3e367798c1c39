from django.urls import URLPattern, URLResolver, include, path

from config import health

urlpatterns: list[URLPattern | URLResolver] = [
    path("healthz", health.healthz),
    path("", include("bunkers.web.urls")),
]

handler400 = "bunkers.web.errors.bad_request"
handler403 = "bunkers.web.errors.forbidden"
handler404 = "bunkers.web.errors.not_found"
handler500 = "bunkers.web.errors.unexpected"

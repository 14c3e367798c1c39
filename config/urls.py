from django.urls import URLPattern, URLResolver, include, path

from bunkers.api import exports, views
from config import health, metrics
from config.schema import schema

urlpatterns: list[URLPattern | URLResolver] = [
    path("healthz", health.healthz),
    path("metrics", metrics.metrics),
    path("graphql", views.graphql, {"schema": schema}, name="graphql"),
    path("exports/prices.<slug:format>", exports.export, name="export"),
    path("", include("bunkers.web.urls")),
]

handler400 = "bunkers.web.errors.bad_request"
handler403 = "bunkers.web.errors.forbidden"
handler404 = "bunkers.web.errors.not_found"
handler500 = "bunkers.web.errors.unexpected"

from django.urls import URLPattern

from bunkers.web.navigation import Link

app_name = "governance"
urlpatterns: list[URLPattern] = []
NAVIGATION: list[Link] = []

from django.urls import URLPattern

from bunkers.web.navigation import Link

app_name = "compliance"
urlpatterns: list[URLPattern] = []
NAVIGATION: list[Link] = []

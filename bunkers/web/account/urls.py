from django.urls import path

from bunkers.web.account import signing_in
from bunkers.web.navigation import Link

app_name = "account"
urlpatterns = [
    path("account/sign-in/", signing_in.sign_in, name="sign_in"),
    path("account/sign-in/demonstration/", signing_in.demonstrate, name="demonstrate"),
    path("account/sign-out/", signing_in.sign_out, name="sign_out"),
]
NAVIGATION = [Link("Account", "Sign in", "account:sign_in")]

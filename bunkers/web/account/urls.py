from django.urls import path

from bunkers.web.account import authenticators, interests, passwords, signing_in, tokens
from bunkers.web.navigation import Link

app_name = "account"
urlpatterns = [
    path("account/", passwords.security, name="security"),
    path("account/sign-in/", signing_in.sign_in, name="sign_in"),
    path("account/sign-in/demonstration/", signing_in.demonstrate, name="demonstrate"),
    path("account/sign-in/code/", authenticators.code, name="code"),
    path("account/sign-out/", signing_in.sign_out, name="sign_out"),
    path("account/reset/", passwords.forgotten, name="forgotten"),
    path("account/reset/<int:id>/<str:token>/", passwords.reset, name="reset"),
    path("account/authenticator/", authenticators.add, name="add_authenticator"),
    path("account/tokens/", tokens.tokens, name="tokens"),
    path("account/interests/", interests.interests, name="interests"),
]
NAVIGATION = [
    Link("Account", "Interests", "account:interests"),
    Link("Account", "API tokens", "account:tokens"),
    Link("Account", "Password and codes", "account:security"),
]

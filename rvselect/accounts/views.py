"""The sign-in and account pages."""

from typing import cast

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods
from rest_framework.authtoken.models import Token

from rvselect.accounts.forms import PasswordForm, SignInForm


class SignInView(LoginView):
    form_class = SignInForm
    template_name = "accounts/sign_in.html"


@login_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    """Shows the account page, changes the password, and makes or revokes the API token."""
    user = cast(User, request.user)
    tokens = Token.objects.filter(user=user)
    action = request.POST.get("action")
    form = PasswordForm(request, request.POST if action == "change-password" else None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed, and your other browsers are signed out.")
        return redirect("account")
    if action == "new-token":
        with transaction.atomic():
            tokens.delete()
            request.session["new_token"] = Token.objects.get_or_create(user=user)[0].key
        return redirect("account")
    if action == "revoke-token":
        tokens.delete()
        messages.success(request, "Your API token is revoked.")
        return redirect("account")
    token = tokens.first()
    is_new = token is not None and request.session.pop("new_token", None) == token.key
    return render(request, "accounts/account.html", {"form": form, "token": token, "token_is_new": is_new})

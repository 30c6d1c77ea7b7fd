"""Users in the admin. An admin can revoke a token but never read one."""

from datetime import datetime

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.views.generic import RedirectView
from rest_framework.authtoken import admin as _token_admin  # noqa: F401
from rest_framework.authtoken.models import Token, TokenProxy

from rvselect.accounts.forms import AdminSignInForm

admin.site.site_header = admin.site.site_title = "rvselect admin"
admin.site.enable_nav_sidebar = False
admin.site.login_form = AdminSignInForm
# The stock page would check old passwords without counting the wrong ones.
admin.site.password_change = RedirectView.as_view(pattern_name="account")  # type: ignore[method-assign, assignment]
# The imports above have registered the stock pages. The one for tokens lists every key.
admin.site.unregister([User, TokenProxy])


@admin.register(User)
class AccountAdmin(UserAdmin):
    list_display = ["username", "email", "first_name", "last_name", "is_active", "is_staff", "token_created"]
    list_select_related = ["auth_token"]
    actions = ["revoke_tokens"]

    @admin.display(description="API token since", ordering="auth_token__created")
    def token_created(self, user: User) -> datetime | None:
        return user.auth_token.created if hasattr(user, "auth_token") else None

    @admin.action(description="Revoke the API tokens of selected users", permissions=["change"])
    def revoke_tokens(self, request: HttpRequest, users: QuerySet[User]) -> None:
        holders = list(users.filter(auth_token__isnull=False))
        Token.objects.filter(user__in=holders).delete()
        for user in holders:
            self.log_change(request, user, "Revoked the API token.")
        self.message_user(request, f"Tokens revoked: {len(holders)}.")

"""The one limit on wrong passwords, wherever a password is asked for.

Failures count against the address that they come from, so nobody can lock a user out from elsewhere. An attempt is
stored before its password is checked. So attempts that arrive together count each other, and one that cannot be
stored is not checked.
"""

import time
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import Throttled

from rvselect.api.clients import client_address
from rvselect.models import SignInFailure

LONGEST_CHECK = timedelta(seconds=30)
"""An attempt that has been open for longer has lost its process, and counts as a failure."""
PAUSE_S = 0.1


@contextmanager
def password_attempt(request: HttpRequest, username: str) -> Iterator[None]:
    """Counts the password check inside the block, which fails by raising. Raises `Throttled` past the limit."""
    address = client_address(request)
    name = unicodedata.normalize("NFKC", username).casefold()
    account = salted_hmac("sign-in", name, algorithm="sha256").hexdigest()

    attempt = _begin(address, account)
    while attempt is None:
        time.sleep(PAUSE_S)
        attempt = _begin(address, account)
    try:
        yield
    except BaseException:
        SignInFailure.objects.filter(pk=attempt.pk).update(is_open=False)
        raise
    earlier_failures = Q(address=address, account=account, is_open=False)
    SignInFailure.objects.filter(Q(pk=attempt.pk) | earlier_failures).delete()


@transaction.atomic
def _begin(address: str, account: str) -> SignInFailure | None:
    """Stores an open attempt. Returns None if those that are being checked could use up the limit."""
    _lock(address)
    now = timezone.now()
    window_start = now - timedelta(seconds=settings.SIGN_IN_WINDOW_S)
    attempts = list(SignInFailure.objects.filter(address=address, time__gt=window_start).order_by("-time"))
    failures = [attempt for attempt in attempts if not attempt.is_open or now - attempt.time > LONGEST_CHECK]
    if blocking := _limit_reached_at(failures, account):
        raise Throttled((blocking - window_start).total_seconds(), "Too many failed sign-in attempts.")
    if _limit_reached_at(attempts, account):
        return None
    SignInFailure.objects.filter(time__lte=window_start).delete()
    return SignInFailure.objects.create(address=address, account=account, time=now, is_open=True)


def _lock(address: str) -> None:
    """Makes an address's attempts take turns until the transaction ends. On SQLite, all transactions take turns."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(address.encode())])


def _limit_reached_at(attempts: list[SignInFailure], account: str) -> datetime | None:
    """Returns the time of the attempt that must expire before another is allowed. `attempts` are newest first."""
    for_account = [attempt for attempt in attempts if attempt.account == account]
    limits = ((for_account, settings.SIGN_IN_ATTEMPTS), (attempts, settings.SIGN_IN_ATTEMPTS_PER_ADDRESS))
    return max((counted[limit - 1].time for counted, limit in limits if len(counted) >= limit), default=None)

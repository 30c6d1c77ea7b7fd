"""The limit on anonymous selections. Each web process counts in its own memory, so it costs no query."""

import math
import threading
from collections import OrderedDict
from time import monotonic
from typing import TYPE_CHECKING

from django.conf import settings
from django.http import HttpRequest
from rest_framework.exceptions import Throttled
from rest_framework.throttling import BaseThrottle

from rvselect.api.clients import client_address

if TYPE_CHECKING:
    from rest_framework.views import APIView

MOST_CLIENTS = 10_000


class Buckets:
    """A token bucket for each client: a minute's allowance at once, refilled evenly."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._levels: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def take(self, client: str, per_minute: int) -> int:
        """Takes one token and returns 0, or returns the seconds until there is one."""
        with self._lock:
            now = monotonic()
            tokens, then = self._levels.pop(client, (per_minute, now))
            tokens = min(per_minute, tokens + (now - then) * per_minute / 60)
            self._levels[client] = (tokens - 1 if tokens >= 1 else tokens, now)
            if len(self._levels) > MOST_CLIENTS:
                self._levels.popitem(last=False)
        return 0 if tokens >= 1 else math.ceil((1 - tokens) * 60 / per_minute)


_buckets = Buckets()


def limit_anonymous_selections(request: HttpRequest) -> None:
    """Counts one selection. Past the limit it raises `Throttled`, which becomes a 429 on a page as in the API."""
    if request.user.is_authenticated:
        return
    limit = settings.ANONYMOUS_SELECTIONS_PER_MINUTE
    if wait := _buckets.take(client_address(request), limit):
        raise Throttled(wait, f"The limit is {limit} selections a minute without signing in. Sign in, or wait.")


class AnonymousSelections(BaseThrottle):
    def allow_request(self, request: HttpRequest, view: "APIView") -> bool:
        limit_anonymous_selections(request)
        return True

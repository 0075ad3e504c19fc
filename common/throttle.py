"""A rate limit, by address, for the pages that anyone may open."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from rest_framework.throttling import SimpleRateThrottle

from common import errors

View = Callable[..., HttpResponse]


class _PublicThrottle(SimpleRateThrottle):
    scope = "public"

    def get_cache_key(self, request: Any, view: Any) -> str:
        return f"public:{self.get_ident(request)}"


def rate_limited(view: View) -> View:
    @wraps(view)
    def limited(request: HttpRequest, **arguments: Any) -> HttpResponse:
        allowed = _PublicThrottle().allow_request(request, view)  # type: ignore[arg-type]
        return view(request, **arguments) if allowed else errors.too_many_requests(request)

    return limited

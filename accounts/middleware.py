from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from rest_framework.views import APIView

from accounts.access import ANYONE, require
from accounts.method_register import read_once
from accounts.models import Laboratory, User
from accounts.services import second_factor
from common.errors import error_body, only_by_button, wants_json
from common.middleware import Middleware

_PAGE_METHODS = ("GET", "HEAD", "POST")


class LanguageMiddleware(Middleware):
    """A person's own choice; before signing in, the cookie's; else Vietnamese. The API follows Accept-Language."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/"):
            language = "vi" if request.headers.get("Accept-Language", "").startswith("vi") else "en"
        else:
            chosen = getattr(request.user, "language", None) or request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
            language = chosen if chosen and chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language):
            response = self.get_response(request)
        response["Content-Language"] = language
        return response


class AccessMiddleware(Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if isinstance(response, HttpResponseNotAllowed) and request.method == "GET":
            response = only_by_button(request)
        # The back button must not show an old draft, nor a shared computer the last person's pages.
        add_never_cache_headers(response)
        return response

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_args: Any) -> HttpResponse | None:
        if issubclass(getattr(view, "cls", object), APIView):
            return None  # the API's own default, StatedRule, denies likewise
        allowed = getattr(view, "allowed", ())
        if request.method not in _PAGE_METHODS:
            return HttpResponseNotAllowed(_PAGE_METHODS)
        if ANYONE in allowed:
            return None
        user = request.user
        if not isinstance(user, User):
            return _sign_in_first(request, "login")
        require(user, *allowed)
        if getattr(user, "otp_device", None) or getattr(view, "precedes_second_factor", False):
            return None
        required = user.is_staff and Laboratory.objects.filter(require_second_factor=True).exists()
        return _sign_in_first(request, "second-factor") if required or second_factor.device_of(user) else None


def _sign_in_first(request: HttpRequest, route: str) -> HttpResponse:
    if wants_json(request):
        return JsonResponse(error_body("not_authenticated", [(None, _("Sign in again."))]), status=401)
    return redirect_to_login(request.get_full_path(), route)


class MethodsMiddleware:
    """A request reads the laboratory's own methods once, however many rows name them."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with read_once():
            return self.get_response(request)

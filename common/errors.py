"""Refusals that services raise, and error pages in the user's language with a way on."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _


class ConflictError(ValidationError):
    """The request is well formed, but the record's state does not allow it."""


class StaleError(ConflictError):
    """Somebody else saved first. `version` is the one now stored."""

    def __init__(self, message: Any, version: int) -> None:
        super().__init__(message)
        self.version = version


def error_body(code: str, problems: list[tuple[str | None, str]]) -> dict[str, Any]:
    """The one shape of every error in JSON."""
    return {"errors": [{"code": code, "field": field, "message": text} for field, text in problems]}


def wants_json(request: HttpRequest) -> bool:
    return request.path.startswith("/api/") or request.headers.get("Accept") == "application/json"


def error_page(request: HttpRequest, status: int, code: str, title: str, advice: str) -> HttpResponse:
    if wants_json(request):
        return JsonResponse(error_body(code, [(None, f"{title}. {advice}")]), status=status)
    return render(request, "common/error.html", {"title": title, "advice": advice}, status=status)


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    advice = _("It was malformed or too large, or this address is not among the site's allowed hosts.")
    if wants_json(request):
        return error_page(request, 400, "invalid", _("The request could not be read"), advice)
    return _bare_page(400, _("The request could not be read"), advice)


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    advice = str(exception or "") or _("Your role does not include this. A manager can change your roles.")
    return error_page(request, 403, "permission_denied", _("You can't do this"), advice)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return error_page(request, 404, "not_found", _("Not found"), _("Check the address, or start from the home page."))


def server_error(request: HttpRequest) -> HttpResponse:
    title, advice = _("Something went wrong"), _("What you saved before is safe. Try again, or tell your manager.")
    return error_page(request, 500, "error", title, advice) if wants_json(request) else _bare_page(500, title, advice)


def _bare_page(status: int, title: str, advice: str) -> HttpResponse:
    """Needs neither database nor host name, either of which may be the trouble."""
    return HttpResponse(render_to_string("common/error.html", {"title": title, "advice": advice}), status=status)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("Go back and copy what you typed, reload the page, then send it again.")
    return error_page(request, 403, "csrf", _("This form has expired"), advice)


def too_large(request: HttpRequest) -> HttpResponse:
    advice = _("A file may have 20 MB, and any other request 2 MB.")
    return error_page(request, 413, "too_large", _("That is too large"), advice)


def too_many_requests(request: HttpRequest) -> HttpResponse:
    return error_page(request, 429, "throttled", _("Too many requests"), _("Wait a minute, then try again."))


def locked_out(request: HttpRequest, *_args: Any) -> HttpResponse:
    return error_page(request, 429, "locked", _("Too many wrong passwords"), _("Wait 15 minutes, then try again."))


def only_by_button(request: HttpRequest) -> HttpResponse:
    advice = _("This address belongs to a button, and is no page. Start from the home page.")
    response = error_page(request, 405, "method_not_allowed", _("Not found"), advice)
    response["Allow"] = "POST"
    return response

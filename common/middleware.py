from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.middleware.common import CommonMiddleware

from common import errors
from metrology.readings import MAX_BYTES

LARGEST_UPLOAD = MAX_BYTES + 1024 * 1024  # the file, and the form around it


class Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response


class BodyLimitMiddleware(Middleware):
    """Refuses an oversized body by its declared length, before anything parses it."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        limit = (
            LARGEST_UPLOAD if request.content_type == "multipart/form-data" else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        )
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > limit:
            return errors.too_large(request)
        return self.get_response(request)


class _RedirectKeepingMethod(HttpResponsePermanentRedirect):
    status_code = 308


class AppendSlashMiddleware(CommonMiddleware):
    """After a 301 a client repeats its POST as a GET, and takes the list that it gets for a success."""

    response_redirect_class = _RedirectKeepingMethod

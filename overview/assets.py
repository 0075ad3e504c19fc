"""Pictures that every page may show: icons, and the laboratory's logo."""

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from accounts.access import ANYONE, allow
from accounts.models import Laboratory
from common import icons

A_MONTH = 30 * 24 * 3600  # s


@allow(ANYONE)
@require_safe
@cache_control(max_age=A_MONTH)
def icon(request: HttpRequest, name: str) -> HttpResponse:
    try:
        return HttpResponse(icons.drawing(name), content_type="image/svg+xml")
    except KeyError:
        raise Http404 from None


@allow(ANYONE)
@require_safe
@cache_control(max_age=A_MONTH)
def logo(request: HttpRequest) -> HttpResponse:
    """Pages put the file's id in the address, so a new logo is not hidden by the cache."""
    file = Laboratory.current().logo
    if file is None:
        raise Http404
    return HttpResponse(file.data, content_type=file.content_type)

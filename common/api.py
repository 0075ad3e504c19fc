"""The API's manners: one error shape, bounded bodies and stable pages."""

from collections.abc import Iterator, Mapping
from typing import IO, Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.http import Http404
from rest_framework import exceptions, negotiation, pagination, parsers, views
from rest_framework.response import Response

from common.errors import ConflictError, StaleError, error_body
from common.json_input import parse_object
from common.wording import for_a_program
from metrology import WorksheetError


class BoundedJSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> dict[str, Any]:
        return parse_object(stream.read())


class AnyAccept(negotiation.DefaultContentNegotiation):
    """A client that asks a PDF route for `application/pdf` is right, though errors there are JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class StablePages(pagination.CursorPagination):
    """By id, so that no row is skipped or seen twice however much changes between two pages."""

    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not str(cursor.position).isdecimal():
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


def _problems(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str | None, str]]:
    if isinstance(detail, Mapping):
        for key, value in detail.items():
            yield from _problems(value, path if key in ("non_field_errors", NON_FIELD_ERRORS) else (*path, str(key)))
    elif isinstance(detail, list):
        for index, value in enumerate(detail):
            yield from _problems(value, (*path, str(index)) if isinstance(value, Mapping) else path)
    else:
        yield ".".join(path) or None, str(detail)


@for_a_program()
def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, WorksheetError):
        return Response(error_body("invalid", list(error.problems)), 400)
    if isinstance(error, ValidationError):
        problems = list(_problems(error.message_dict if hasattr(error, "error_dict") else error.messages))
        if isinstance(error, StaleError):
            return Response(error_body("stale", problems), 412)
        conflict = isinstance(error, ConflictError)
        return Response(error_body("conflict" if conflict else "invalid", problems), 409 if conflict else 400)
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    response = views.exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.APIException):
        response.data = error_body(error.default_code, list(_problems(error.detail)))
    return response

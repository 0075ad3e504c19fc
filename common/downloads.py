"""Files as downloads: never shown in the site's own origin, whatever they hold."""

from typing import IO, TypeVar

from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header

from common.models import StoredFile
from common.text import file_name

PDF = "application/pdf"
Response = TypeVar("Response", bound=HttpResponseBase)


def as_download(response: Response, name: str) -> Response:
    response["Content-Disposition"] = content_disposition_header(True, file_name(name)) or ""
    return response


def download(name: str, content: bytes, content_type: str) -> HttpResponse:
    return as_download(HttpResponse(content, content_type=content_type), name)


def download_stored(file: StoredFile) -> HttpResponse:
    return download(file.name, file.data, file.content_type)


def download_spooled(name: str, file: IO[bytes], content_type: str) -> FileResponse:
    """A file built on disk, so that its size costs no memory."""
    file.seek(0)
    return as_download(FileResponse(file, content_type=content_type), name)

"""The cells of XLSX, XLS and ODS files."""

import io
import marshal
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from metrology.messages import message

from .cell_text import cell_text
from .decoding import clean
from .errors import MAX_CELLS, MAX_COLUMNS, MAX_LINES, MAX_UNPACKED_BYTES, ReadError, too_many_cells, too_many_rows
from .model import Row, Sheet

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKER = Path(__file__).with_name("workbook_worker.py")
_PATIENCE_SECONDS = 30
_OUT_OF_MEMORY = (b"memory allocation", b"MemoryError", b"capacity overflow", b"Cell limit")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def _unreadable() -> ReadError:
    # Calamine does not say which of these stopped it from opening a file.
    return ReadError(
        message("The file is not an XLSX, XLS or ODS workbook, or is damaged, locked by a password or far too large.")
    )


def _unpacks_within_limit(data: bytes) -> bool:
    """Also unpacks each part, since the sizes and checksums that an archive declares may be wrong."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                return False
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
                raise _unreadable()
            if archive.testzip() is not None:
                raise _unreadable()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError) as error:
        raise _unreadable() from error
    return True


def _run_worker(data: bytes) -> bytes:
    limits = map(str, (MAX_LINES, MAX_COLUMNS, MAX_CELLS, MAX_UNPACKED_BYTES // 2))
    try:
        run = subprocess.run(
            [sys.executable, "-P", str(_WORKER), *limits], input=data, capture_output=True, timeout=_PATIENCE_SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise _unreadable() from error
    if b"ModuleNotFoundError" in run.stderr:
        raise ImportError(run.stderr.decode(errors="replace"))
    if run.returncode:
        raise too_many_cells() if any(sign in run.stderr for sign in _OUT_OF_MEMORY) else _unreadable()
    return run.stdout


def workbook_sheets(data: bytes) -> list[Sheet]:
    if data.startswith(_ZIP) and not _unpacks_within_limit(data):
        raise ReadError(
            message(
                "The workbook unpacks to more than %(limit)s MB. Copy the part you need to a new file.",
                limit=MAX_UNPACKED_BYTES >> 20,
            )
        )
    sheets: list[Sheet] = []
    for record in marshal.loads(_run_worker(data)):
        if isinstance(record, str):
            raise too_many_rows() if record == "rows" else too_many_cells()
        if isinstance(record, dict):
            sheets.append(Sheet(clean(record["name"]), [], record["hidden"]))
        else:
            for line, cells in enumerate(record, 1):
                # In place, so that the sheet is not held twice.
                cells[:] = map(cell_text, cells)
                if any(cells):
                    sheets[-1].rows.append(Row(line, cells))
    return sheets

"""Turns the workbook on standard input into marshalled lists, in a process of its own.

Calamine lays a sheet out in full, and Rust aborts the process when that takes more memory than there is. So a few
bytes that name a far-off cell would otherwise end the server. This file imports nothing of its package, to start fast.
"""

import contextlib
import datetime
import io
import marshal
import sys
from collections.abc import Iterator

_MEMORY_BYTES = 768 * 1024 * 1024


def _plain(cell: object) -> str | float:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, int):
        return cell
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _records(data: bytes, max_lines: int, max_columns: int, max_cells: int) -> Iterator[object]:
    """An object for each sheet and then a list of its rows, or a word that says why the rest is refused."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_index(index)
        yield {"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        max_cells -= height * width
        if height > max_lines or width > max_columns or max_cells < 0:
            yield "rows" if height > max_lines else "cells"
            return
        rows = sheet.to_python(skip_empty_area=False)
        yield [[cell if type(cell) in (float, str) else _plain(cell) for cell in row] for row in rows]


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    max_lines, max_columns, max_cells, max_bytes = map(int, sys.argv[1:])
    output = marshal.dumps(list(_records(sys.stdin.buffer.read(), max_lines, max_columns, max_cells)))
    # One long shared string can fill every cell.
    sys.stdout.buffer.write(output if len(output) <= max_bytes else marshal.dumps(["cells"]))


if __name__ == "__main__":
    main()

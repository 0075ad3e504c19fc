"""The `labsite` command. `calculate` and `read` never load Django; all else is a management command."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

USAGE = """usage: labsite COMMAND [options]

  demo [--port N]      a sample laboratory on this machine
  serve [--port N]     a real laboratory
  worker, beat         Celery's processes, for a laboratory on Redis
  calculate FILE       a worksheet's result, as JSON
  read FILE            a file of readings as the import page understands it, as JSON
  token USER           a new API token
  backup FILE          write the whole laboratory to one file
  restore FILE         fill an empty installation from a backup
  verify               check the audit chain, documents, number series and results

Each takes --help. Every manage.py command works too: see `labsite help`."""
DATABASE_ADVICE = (
    "Check LABSITE_DATA_DIR or DATABASE_URL: the database must be running, belong to that user, "
    "and have been set up by `labsite serve`."
)
REFUSED = 2


class RefusedError(Exception):
    """Bad input: its text goes to standard error."""


def main() -> int:
    command, *arguments = sys.argv[1:] or ["--help"]
    if command in ("-h", "--help"):
        print(USAGE)
        return 0
    if offline := {"calculate": _calculate, "read": _read}.get(command):
        try:
            print(json.dumps(offline(arguments), indent=2, ensure_ascii=sys.stdout.encoding.lower() != "utf-8"))
        except (RefusedError, OSError) as error:
            print(f"labsite {command}: {error}", file=sys.stderr)
            return REFUSED
        return 0
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, ProgrammingError

    if command == "demo":
        os.environ.setdefault("LABSITE_DATA_DIR", "labsite-demo")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    try:
        execute_from_command_line(["labsite", command, *arguments])
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in arguments:
            raise
        print(f"labsite {command}: {str(error).strip()}\n{DATABASE_ADVICE}", file=sys.stderr)
        return 1
    return 0


def _calculate(arguments: list[str]) -> dict[str, Any]:
    from metrology import WorksheetError, evaluate

    parser = argparse.ArgumentParser("labsite calculate", description="Print a worksheet's result as JSON.")
    parser.add_argument("file", type=Path)
    data = parser.parse_args(arguments).file.read_bytes()
    try:
        return evaluate(json.loads(data, object_pairs_hook=_without_repeats))
    except WorksheetError as error:
        raise RefusedError(error) from None
    except (ValueError, RecursionError) as error:
        raise RefusedError(f"not a JSON worksheet: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON would keep the last of two equal keys, and lose the first one's readings unseen."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise RefusedError(f"{key}: this key stands twice")
        found[key] = value
    return found


def _read(arguments: list[str]) -> dict[str, Any]:
    from metrology.readings import MAX_BYTES, AmbiguousError, ReadError, read_table

    parser = argparse.ArgumentParser("labsite read", description="Print a file's table of readings as JSON.")
    parser.add_argument("file", type=Path)
    parser.add_argument("--decimal", choices=[".", ","], help="the decimal mark, where the file leaves it open")
    parser.add_argument("--sheet", help="the workbook's sheet to read")
    options = parser.parse_args(arguments)
    with options.file.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        return read_table(data, decimal=options.decimal, sheet=options.sheet).as_json()
    except AmbiguousError as error:
        raise RefusedError(f"{error.detail['message']} Say which with --decimal.") from None
    except ReadError as error:
        raise RefusedError(error.detail["message"]) from None

"""A way to read an earlier release's database without changing it."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection


@contextmanager
def upgraded_copy() -> Iterator[None]:
    """Within it, all queries go to a migrated copy of the database, which is deleted afterwards."""
    if connection.vendor != "sqlite":
        raise CommandError("The database is an earlier release's. Back it up, run `labsite migrate`, and try again.")
    original = connection.settings_dict["NAME"]
    # Beside the original, since the system's temporary folder may be small, or held in memory.
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        copy = Path(folder) / "copy.sqlite3"
        connection.ensure_connection()
        with closing(sqlite3.connect(copy)) as target:
            connection.connection.backup(target)
        connection.close()
        connection.settings_dict["NAME"] = copy
        try:
            call_command("migrate", verbosity=0)
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = original

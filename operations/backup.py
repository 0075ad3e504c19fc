"""A whole laboratory in one ZIP file, which restores into either database and into any later version.

Format 1: `manifest.json` names the migrations that the data stood at, and each table's columns and row count;
`tables/<app>.<model>.jsonl` holds one JSON array a row. A restore migrates the empty database to just that state, loads
it, then migrates on.
"""

import base64
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor

from accounts import audit
from accounts.models import Laboratory
from common import clock, jobs, triggers
from common.models import Pulse
from common.transactions import snapshot, writing
from common.version import VERSION

FORMAT = 1
# Sign-ins and lockouts are of the moment; Django makes its own tables of permissions and types anew.
_LEFT_OUT = ("sessions", "axes", "auth", "contenttypes")
Node = tuple[str, str]


class BackupError(Exception):
    pass


def _models_at(nodes: list[Node]) -> dict[str, Any]:
    state = MigrationExecutor(connection).loader.project_state(nodes)
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.label_lower: model for model in found if model._meta.app_label not in _LEFT_OUT}


def _batch_size(model: Any) -> int:
    fields = model._meta.concrete_fields
    return 10 if any(isinstance(field, models.BinaryField) for field in fields) else 200


def _encoded(value: Any) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _rows(model: Any, columns: list[str]) -> Iterator[tuple[Any, ...]]:
    """A few rows at a time, by id, so that memory stays level."""
    last, position = -1, columns.index(model._meta.pk.attname)
    while batch := list(
        model._base_manager.filter(pk__gt=last).order_by("pk").values_list(*columns)[: _batch_size(model)]
    ):
        yield from batch
        last = batch[-1][position]


def back_up(path: Path) -> None:
    """People may go on working: it reads one consistent view. The file appears only when it is whole."""
    loader = MigrationExecutor(connection).loader
    applied = [node for node in loader.applied_migrations if node in loader.graph.nodes]
    if Laboratory._meta.db_table not in connection.introspection.table_names() or not Laboratory.objects.exists():
        raise BackupError("There is no laboratory here. Check LABSITE_DATA_DIR or DATABASE_URL.")
    partial, tables = path.with_name(f"{path.name}.partial"), {}
    partial.touch(0o600)
    try:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, snapshot():
            for label, model in _models_at(applied).items():
                columns, count = [field.attname for field in model._meta.concrete_fields], 0
                with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as table:
                    for row in _rows(model, columns):
                        table.write(json.dumps(row, default=_encoded).encode() + b"\n")
                        count += 1
                tables[label] = {"columns": columns, "rows": count}
            manifest = {
                "format": FORMAT,
                "version": VERSION,
                "at": clock.now().isoformat(),
                "migrations": applied,
                "tables": tables,
            }
            archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    jobs.record_pulse("backup")


def _require_empty() -> None:
    with connection.cursor() as cursor:
        for table in {"accounts_laboratory", "accounts_user", "accounts_auditentry"} & set(
            connection.introspection.table_names()
        ):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise BackupError("This installation holds data, which a restore never overwrites. Use an empty one.")


def _migrate_to(nodes: list[Node]) -> None:
    triggers.remove()
    executor = MigrationExecutor(connection)
    if ahead := {
        app for app, _name in (set(executor.loader.applied_migrations) & set(executor.loader.graph.nodes)) - set(nodes)
    }:
        executor.migrate([(app, None) for app in ahead])
    executor = MigrationExecutor(connection)
    steps = dict.fromkeys(step for node in nodes for step in executor.loader.graph.forwards_plan(node))
    plan = [
        (executor.loader.graph.nodes[step], False) for step in steps if step not in executor.loader.applied_migrations
    ]
    executor.migrate(nodes, plan)


def _load(archive: zipfile.ZipFile, label: str, model: Any, table: dict[str, Any]) -> None:
    fields = {field.attname: field for field in model._meta.concrete_fields}

    def decoded(name: str, value: Any) -> Any:
        is_text = isinstance(fields[name], models.DateField | models.BinaryField) and value is not None
        return fields[name].to_python(value) if is_text else value

    model._base_manager.all().delete()  # an idle worker may have left its pulse
    with archive.open(f"tables/{label}.jsonl") as lines:
        rows = (zip(table["columns"], json.loads(line), strict=True) for line in io.TextIOWrapper(lines, "ascii"))
        objects = (model(**{name: decoded(name, value) for name, value in row}) for row in rows)
        while batch := list(islice(objects, _batch_size(model))):
            model._base_manager.bulk_create(batch)
    if model._base_manager.count() != table["rows"]:
        raise BackupError(f"The backup's table {label} is incomplete. Nothing was restored.")


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read("manifest.json"))
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} is damaged")
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest["format"] > FORMAT or any((app, name) not in known for app, name in manifest["migrations"]):
        raise BackupError(
            f"The backup is from Labsite {manifest['version']}, which is newer than this one. Upgrade first."
        )
    return manifest


def restore(path: Path) -> None:
    _require_empty()
    try:
        archive = zipfile.ZipFile(path)
        manifest = _checked_manifest(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError) as error:
        raise BackupError(
            f"{path} is cut short, damaged or no Labsite backup ({error}). Nothing was changed."
        ) from None
    nodes = [(app, name) for app, name in manifest["migrations"]]
    _migrate_to(nodes)
    found = _models_at(nodes)
    with archive, writing(), connection.cursor() as cursor:
        _require_empty()
        for label, table in manifest["tables"].items():
            _load(archive, label, found[label], table)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(found.values())):
            cursor.execute(statement)
    call_command("migrate", verbosity=0)
    Pulse.objects.filter(name="worker").delete()  # that worker belonged to another installation
    audit.record(None, "restored", Laboratory.current(), [("backup", "", manifest["at"])])

"""Triggers by which the database itself refuses to alter a record.

They are laid anew after each `migrate`, because SQLite drops a table's triggers whenever a migration rebuilds it.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection

from common.models import Frozen

_REFUSAL = "this record is frozen"


def _frozen_tables() -> Iterator[tuple[str, list[str]]]:
    """Each frozen table that exists, with the columns that must not change."""
    tables = connection.introspection.table_names()
    for model in apps.get_models():
        if issubclass(model, Frozen) and model._meta.db_table in tables:
            fields = model._meta.concrete_fields
            yield model._meta.db_table, [f'"{field.column}"' for field in fields if field.name not in model.may_change]


def remove(**_: Any) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP FUNCTION IF EXISTS labsite_refuse CASCADE")
            return
        for table, _columns in _frozen_tables():
            for event in ("update", "delete", "replace"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{event}")


def install(**_: Any) -> None:
    remove()
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE FUNCTION labsite_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$"
            )
        for table, columns in _frozen_tables():
            for statement in _statements(table, columns):
                cursor.execute(statement)


def _statements(table: str, columns: list[str]) -> list[str]:
    postgres = connection.vendor == "postgresql"
    differs = " OR ".join(f"OLD.{name} {'IS DISTINCT FROM' if postgres else 'IS NOT'} NEW.{name}" for name in columns)
    refuse = "EXECUTE FUNCTION labsite_refuse()" if postgres else f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    return [
        f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} FOR EACH ROW WHEN ({differs}) {refuse}",
        f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} FOR EACH ROW {refuse}",
        # Each database has one more way to lose rows without a DELETE.
        f"CREATE TRIGGER {table}_no_truncate BEFORE TRUNCATE ON {table} {refuse}"
        if postgres
        else f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id) {refuse}",
    ]


def missing() -> list[str]:
    """The frozen tables that lack one of their three triggers."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
            if connection.vendor == "postgresql"
            else "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        )
        names = [name for (name,) in cursor.fetchall()]
    return [table for table, _ in _frozen_tables() if sum(name.startswith(f"{table}_no_") for name in names) < 3]

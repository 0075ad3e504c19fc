"""Trigram indexes, so that a rare word is found without reading every row.

They hold nothing of their own, and are laid anew after each `migrate`. Where the database offers none (SQLite without
FTS5, PostgreSQL without pg_trgm), searching still works, only slower.
"""

from contextlib import suppress
from typing import Any

from django.apps import apps
from django.db import DatabaseError, OperationalError, connection, transaction
from django.db.models import Model, Q

FEW = 500
_TRIGRAM = 3


def _is_indexed(model: type[Model]) -> bool:
    return bool(getattr(model, "has_search_index", False))


def _statements(table: str) -> list[str]:
    index = f"{table}_words"
    if connection.vendor == "postgresql":
        return [
            "CREATE EXTENSION IF NOT EXISTS pg_trgm",
            f"CREATE INDEX IF NOT EXISTS {index} ON {table} USING gin (search_text gin_trgm_ops)",
        ]
    add = f"INSERT INTO {index} (rowid, search_text) VALUES (NEW.id, NEW.search_text);"
    drop = f"INSERT INTO {index} ({index}, rowid, search_text) VALUES ('delete', OLD.id, OLD.search_text);"
    events = {"INSERT": add, "DELETE": drop, "UPDATE OF search_text": drop + add}
    return [
        f"CREATE VIRTUAL TABLE IF NOT EXISTS {index} "
        f"USING fts5(search_text, content={table}, content_rowid=id, tokenize=trigram)",
        *(
            f"CREATE TRIGGER IF NOT EXISTS {index}_{event.split()[0]} AFTER {event} ON {table} BEGIN {action} END"
            for event, action in events.items()
        ),
        f"INSERT INTO {index} ({index}) VALUES ('rebuild')",
    ]


def install(**_: Any) -> None:
    for model in filter(_is_indexed, apps.get_models()):
        with suppress(DatabaseError), transaction.atomic(), connection.cursor() as cursor:
            for statement in _statements(model._meta.db_table):
                cursor.execute(statement)


def few_holding(model: type[Model], words: list[str]) -> list[int] | None:
    """The ids of the rows that may hold all the words. None if they are many: a scan then soon fills its page."""
    words = [word for word in words if len(word) >= _TRIGRAM]
    if not words or not _is_indexed(model):
        return None
    if connection.vendor == "postgresql":
        holding = model._default_manager.filter(*(Q(search_text__contains=word) for word in words))
        ids = list(holding.values_list("pk", flat=True)[: FEW + 1])
    else:
        index = f"{model._meta.db_table}_words"
        phrases = " ".join('"{}"'.format(word.replace('"', '""')) for word in words)
        try:
            with connection.cursor() as cursor:
                cursor.execute(f"SELECT rowid FROM {index} WHERE {index} MATCH %s LIMIT {FEW + 1}", [phrases])
                ids = [pk for (pk,) in cursor.fetchall()]
        except OperationalError:
            return None
    return ids if len(ids) <= FEW else None

"""Saving many rows at once."""

from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models


def update_rows(rows: Sequence[models.Model], field_names: Sequence[str]) -> None:
    """Save these fields of rows of one model, without signals.

    Django's `bulk_update` does the same, but builds an expression for each value, which is as slow as saving each row.
    """
    options, database = rows[0]._meta, connections[DEFAULT_DB_ALIAS]
    quoted = database.ops.quote_name
    fields: list[Any] = [field for field in options.concrete_fields if field.name in field_names]
    assignments = ", ".join(f"{quoted(field.column)} = %s" for field in fields)
    parameters = []
    for row in rows:
        values = [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]
        parameters.append([*values, row.pk])
    with database.cursor() as cursor:
        cursor.executemany(f"UPDATE {quoted(options.db_table)} SET {assignments} WHERE id = %s", parameters)

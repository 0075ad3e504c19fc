"""Every write takes one lock.

The audit trail is a single hash chain, so writers must queue at its end anyway. Queueing at the start instead rules out
deadlocks and lost updates, and makes PostgreSQL behave as SQLite does. Slow work (Monte Carlo, rendering, hashing a
password) stays outside.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import wraps
from typing import Any, TypeVar, cast

from django.db import connection, transaction
from django.http import HttpRequest

View = TypeVar("View", bound=Callable[..., Any])
_ADVISORY_LOCK = 17025
# SQLite's waiting writers poll with growing pauses; within one process a real lock hands over at once.
_SQLITE_QUEUE = threading.RLock()


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that holds the write lock. Use it as `with writing():` or as `@writing()`."""
    with _SQLITE_QUEUE if connection.vendor == "sqlite" else nullcontext(), transaction.atomic():
        _lock()
        yield


def _lock() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ADVISORY_LOCK])


@contextmanager
def snapshot() -> Iterator[None]:
    """One consistent view of the database for a long read, while others go on writing."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # atomic() would begin IMMEDIATE here, and keep every writer waiting.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def reads_one_state(view: View) -> View:
    """For a page that shows owed work beside its outcome.

    Read query by query, it could find the outcome not there yet and then the work no longer owed, and never refresh.
    """

    @wraps(view)
    def consistent(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        with nullcontext() if request.method == "POST" else snapshot():
            return view(request, *args, **kwargs)

    return cast(View, consistent)

"""The laboratory's clock. Sample data and tests move it; nothing else does."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, timedelta

from django.utils import timezone

_offset: ContextVar[timedelta] = ContextVar("clock_offset", default=timedelta(0))


def now() -> datetime:
    return timezone.now() + _offset.get()


def today() -> date:
    return timezone.localdate(now())


@contextmanager
def set_to(moment: datetime) -> Iterator[None]:
    token = _offset.set(moment - timezone.now())
    try:
        yield
    finally:
        _offset.reset(token)

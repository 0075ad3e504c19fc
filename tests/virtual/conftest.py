import pytest
from django.db import transaction

from tests.laboratory import Lab
from tests.virtual.client import Office


@pytest.fixture(scope="module")
def _office(django_db_setup, django_db_blocker):
    """Founding a laboratory takes longer than a case, so a module's tests share one. Each is rolled back to it."""
    atomic = transaction.atomic()
    with django_db_blocker.unblock():
        atomic.__enter__()
        office = Office(Lab())
    yield office
    with django_db_blocker.unblock():
        transaction.set_rollback(True)
        atomic.__exit__(None, None, None)


@pytest.fixture
def office(_office, db):
    return _office

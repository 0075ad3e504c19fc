"""Runs inside an installation's own process, to give it the tests' laboratory."""

from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.test import override_settings

from common.transactions import writing
from tests.laboratory import PASSWORD, Lab


@contextmanager
def seeding(address):
    call_command("migrate", verbosity=0)
    real = settings.PASSWORD_HASHERS
    with override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"]), writing():
        lab = Lab(address)
        yield lab
    with override_settings(PASSWORD_HASHERS=real):
        lab.manager.set_password(PASSWORD)
    type(lab.manager).objects.update(password=lab.manager.password)

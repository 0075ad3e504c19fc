"""Runs inside an installation's own process, to give it the tests' laboratory."""

import pickle
from contextlib import contextmanager

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.test import override_settings

from accounts.models import User
from common.transactions import writing
from tests.laboratory import PASSWORD, Lab


@contextmanager
def seeding(address):
    """A later call carries on with the same laboratory."""
    kept = settings.DATA_DIR / "lab.pickle"
    if is_new := not kept.exists():
        call_command("migrate", verbosity=0)
    with override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"]), writing():
        lab = Lab(address) if is_new else pickle.loads(kept.read_bytes())
        yield lab
    kept.write_bytes(pickle.dumps(lab))
    if is_new:
        User.objects.update(password=make_password(PASSWORD))

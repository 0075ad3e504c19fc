"""Runs inside an installation's own process, to give it the tests' laboratory."""

import pickle
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command

from common.transactions import writing
from tests.laboratory import Lab


@contextmanager
def seeding(address):
    """A later call carries on with the same laboratory."""
    kept = settings.DATA_DIR / "lab.pickle"
    if is_new := not kept.exists():
        call_command("migrate", verbosity=0)
    with writing():
        lab = Lab(address) if is_new else pickle.loads(kept.read_bytes())
        yield lab
    kept.write_bytes(pickle.dumps(lab))

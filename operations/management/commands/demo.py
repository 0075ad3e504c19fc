from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import Error

from accounts import audit
from accounts.models import Laboratory, User
from common import jobs, secret
from operations import serving
from operations.sample import history, laboratory


class Command(BaseCommand):
    help = "Serve a sample laboratory on this machine, making it first if need be."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        serving.add_port(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if _holds_a_real_laboratory():
            raise CommandError("This database holds a real laboratory. Give the demo a LABSITE_DATA_DIR of its own.")
        serving.migrate()
        server = serving.listen("127.0.0.1", options["port"])
        address = f"http://127.0.0.1:{server.effective_port}"
        password = secret.kept_in(settings.DATA_DIR / "demo-password", 9)
        if not Laboratory.objects.exists():
            self.stdout.write("Making a sample laboratory with three years of history…")
            self.stdout.flush()
            history.build(address, password)
        jobs.run_all_due()
        audit.update(None, Laboratory.current(), site_url=address)
        lines = [
            f"Labsite's sample laboratory is at {address}/",
            f"Users: {', '.join(laboratory.USERS)}",
            f"Password: {password}",
            "Its data are fictitious, and its certificates are signed with a key that it made itself.",
        ]
        serving.run(server, lambda: self.stdout.write("\n".join(lines)))


def _holds_a_real_laboratory() -> bool:
    try:
        return User.objects.exists() and not Laboratory.objects.filter(is_sample=True).exists()
    except Error:
        return False  # no tables yet

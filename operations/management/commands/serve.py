from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

from accounts.models import Laboratory
from accounts.views.signing_in import set_up_code
from operations import serving


class Command(BaseCommand):
    help = "Migrate the database and serve the laboratory."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        serving.add_port(parser)
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 to serve the network")
        parser.add_argument("--threads", type=int, default=4)

    def handle(self, *args: Any, **options: Any) -> None:
        serving.migrate()
        server = serving.listen(options["host"], options["port"], options["threads"])
        address = settings.SITE_URL or f"http://127.0.0.1:{server.effective_port}"
        lines = [f"Labsite is at {address}/", f"Data folder: {settings.DATA_DIR}"]
        if not Laboratory.objects.exists():
            lines.append(f"Set up the laboratory at {address}/set-up/?code={set_up_code()}")
        serving.run(server, lambda: self.stdout.write("\n".join(lines)))

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from common import jobs


class Command(BaseCommand):
    help = "A health check: fails unless a worker has lately run one of beat's sweeps."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not jobs.workers_are_alive():
            raise CommandError("No worker has swept lately.")

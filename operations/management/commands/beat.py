from typing import Any

from django.core.management.base import BaseCommand

from operations.management.commands.worker import run_celery


class Command(BaseCommand):
    help = "Run Celery beat on Redis: it re-queues lost work and starts the reminders."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        run_celery("beat")

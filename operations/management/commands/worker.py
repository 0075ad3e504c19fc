from argparse import ArgumentParser
from typing import Any

from celery import current_app
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError


def run_celery(*arguments: str) -> None:
    if not settings.REDIS_URL:
        raise CommandError("Set REDIS_URL. Without it, `labsite serve` does this work itself.")
    current_app.start(["--quiet", *arguments])


class Command(BaseCommand):
    help = "Run a Celery worker on Redis."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2)

    def handle(self, *args: Any, **options: Any) -> None:
        run_celery("worker", f"--concurrency={options['concurrency']}", "--without-mingle", "--without-gossip")

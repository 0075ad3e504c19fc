from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations import status
from operations.backup import BackupError, restore


class Command(BaseCommand):
    help = "Fill an empty installation from a backup."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            restore(options["file"])
        except (BackupError, OSError) as error:
            raise CommandError(error) from None
        self.stdout.write(f"Restored from {options['file']}")
        for trouble in status.troubles():
            self.stdout.write(trouble)

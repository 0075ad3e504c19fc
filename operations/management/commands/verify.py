from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from accounts.models import AuditEntry
from common.transactions import snapshot
from operations.verification import Verification


class Command(BaseCommand):
    help = "Check the audit chain, each document's hash and the number series, and recompute each approved result."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--expect", default="", metavar="HASH", help="a last hash that an earlier run printed")

    def handle(self, *args: Any, **options: Any) -> None:
        if AuditEntry._meta.db_table not in connection.introspection.table_names():
            raise CommandError("There is no laboratory here. Check LABSITE_DATA_DIR or DATABASE_URL.")
        verification, count = Verification(options["expect"]), 0
        with snapshot():
            for fault in verification.faults():
                self.stdout.write(fault)
                count += 1
        if count:
            raise CommandError(f"{count} differences found.")
        self.stdout.write(
            f"All records agree. Audit entries: {verification.entries}. Last hash: {verification.last_hash}"
        )

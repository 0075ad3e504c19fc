from argparse import ArgumentParser
from contextlib import ExitStack
from itertools import chain
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from accounts.models import AuditEntry
from common.transactions import snapshot
from operations.serving import has_migrations_to_run
from operations.trial_upgrade import upgraded_copy
from operations.verification import Verification, unguarded


class Command(BaseCommand):
    help = "Check the audit chain, each document's hash and the number series, and recompute each approved result."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--expect", default="", metavar="HASH", help="a last hash that an earlier run printed")

    def handle(self, *args: Any, **options: Any) -> None:
        if AuditEntry._meta.db_table not in connection.introspection.table_names():
            raise CommandError("There is no laboratory here. Check LABSITE_DATA_DIR or DATABASE_URL.")
        verification, count = Verification(options["expect"]), 0
        with ExitStack() as stack:
            faults: list[str] = []
            if has_migrations_to_run():
                faults += unguarded()  # the copy gets new triggers
                stack.enter_context(upgraded_copy())
                self.stdout.write(
                    "The data are an earlier release's. A copy is upgraded and checked; they stay as they are."
                )
            stack.enter_context(snapshot())
            for fault in chain(faults, verification.faults()):
                self.stdout.write(fault)
                count += 1
        if count:
            raise CommandError(f"{count} differences found.")
        if verification.earlier_results:
            self.stdout.write(
                f"Results of earlier releases, unchanged since their approval: {verification.earlier_results}. "
                f"Today's rules compute {len(verification.corrected)} of them differently, or would block them."
            )
        if verification.corrected:
            self.stdout.write("That is a correction, not tampering. A manager decides on each at /rechecks/.")
        self.stdout.write(
            f"All records agree. Audit entries: {verification.entries}. Last hash: {verification.last_hash}"
        )

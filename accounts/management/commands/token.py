from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.utils import translation

from accounts.models import Token, User
from accounts.services import tokens
from common import clock
from common.text import identity


class Command(BaseCommand):
    help = "Print a new API token for a user."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--read-only", action="store_true")
        parser.add_argument("--days", type=int, default=tokens.USUAL_LIFE.days, help="how long it is valid")

    @translation.override("en")
    def handle(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(username=identity(options["user"]), is_active=True).first()
        if user is None:
            raise CommandError(f"No active user is named {options['user']!r}.")
        valid_until = clock.today() + timedelta(days=min(options["days"], 9999))
        token = Token(user=user, name="labsite token", can_write=not options["read_only"], valid_until=valid_until)
        try:
            self.stdout.write(tokens.create(None, token))
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None

from typing import Any

from django.contrib.auth.management.commands import changepassword

from accounts import audit
from accounts.models import User


class Command(changepassword.Command):
    """Django's own command saves past the audit trail."""

    def add_arguments(self, parser: Any) -> None:
        parser.add_argument("username")
        parser.set_defaults(database="default")

    def handle(self, *args: Any, **options: Any) -> str:
        done = super().handle(*args, **options)
        user = User.objects.get(username=options["username"])
        audit.record(None, "changed", user, [("password", audit.HIDDEN, audit.HIDDEN)])
        return str(done)

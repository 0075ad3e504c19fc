from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


class OperationsConfig(AppConfig):
    name = "operations"

    def ready(self) -> None:
        # Importing it also registers its owed work with the worker.
        from certificates.rechecks import sweeping  # noqa: F401

        # Django sends the signal only for apps that have models.
        post_migrate.connect(_start_recheck, sender=apps.get_app_config("certificates"))


def _start_recheck(**_signal: Any) -> None:
    """After `migrate`, and so after a restore too; but not when it stopped short of this release."""
    from certificates.rechecks import sweeping
    from operations.serving import has_migrations_to_run

    if not has_migrations_to_run():
        sweeping.start()

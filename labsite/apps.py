import gc

from django.apps import AppConfig


class LabsiteConfig(AppConfig):
    name = "labsite"

    def ready(self) -> None:
        # Loaded here rather than in the package, which `labsite calculate` imports without Django.
        from labsite import celery  # noqa: F401

        # A PDF makes very many objects, which Python's default of 700 would have scanned again and again.
        gc.set_threshold(50_000, 5, 5)

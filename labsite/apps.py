from django.apps import AppConfig


class LabsiteConfig(AppConfig):
    name = "labsite"

    def ready(self) -> None:
        # Loaded here rather than in the package, which `labsite calculate` imports without Django.
        from labsite import celery  # noqa: F401

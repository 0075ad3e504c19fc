from django.apps import AppConfig


class CalibrationsConfig(AppConfig):
    name = "calibrations"

    def ready(self) -> None:
        from calibrations import tasks  # noqa: F401

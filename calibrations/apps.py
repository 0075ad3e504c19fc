from django.apps import AppConfig


class CalibrationsConfig(AppConfig):
    name = "calibrations"

    def ready(self) -> None:
        from accounts.history import ENTRY_LABELLERS
        from calibrations import tasks  # noqa: F401
        from calibrations.entry.labels import entry_labellers
        from calibrations.services.sessions import refresh_search_words
        from instruments.signals import instruments_renamed

        instruments_renamed.connect(refresh_search_words)
        ENTRY_LABELLERS["calibrations.session"] = entry_labellers

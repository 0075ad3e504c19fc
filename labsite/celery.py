"""The Celery app."""

import os
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")

app = Celery("labsite")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.worker_ready.connect
def catch_up(**_: Any) -> None:
    """Whatever fell due while no worker ran is done now, not an interval later."""
    for entry in app.conf.beat_schedule.values():
        app.send_task(entry["task"])

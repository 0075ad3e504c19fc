"""Beat's reminders. Importing `rendering` registers its owed work, which `common.tasks.run_job` runs."""

from celery import shared_task

from certificates.services import recall, rendering  # noqa: F401


@shared_task
def send_reminders() -> None:
    recall.send_reminders()

from celery import shared_task

from common import jobs


@shared_task
def run_job(job_id: int) -> None:
    jobs.run_in_turn(job_id)


@shared_task
def sweep() -> None:
    jobs.sweep()

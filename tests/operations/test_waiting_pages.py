"""A page that waits for a worker shows the work's outcome, or says that it waits: whenever the worker finishes."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from calibrations.services import sessions
from calibrations.studies import start_study
from common import clock, jobs


def under_review(lab):
    session = lab.draft()
    sessions.submit(lab.technician, session)
    return session, 'name="password"'


def being_printed(lab):
    return lab.issued(), "PDF SHA-256"


def being_evaluated_anew(lab):
    certificate = lab.issued("dlvn-303", {"standard.reference": str(lab.reference.pk)})
    return start_study(lab.manager, lab.reference, clock.today(), clock.today(), {"offset": 0.1}), certificate.number


def work_elsewhere():
    jobs.run_all_due()
    connection.close()


@pytest.mark.parametrize("waiting", [under_review, being_printed, being_evaluated_anew])
def test_the_worker_finishes_while_the_page_is_being_read(committed_lab, sign_in, waiting):
    subject, outcome = waiting(committed_lab)
    reviewer = sign_in(committed_lab.reviewer)

    def finish_before_the_look_at_owed_work(execute, sql, *rest):
        if "common_job" in sql:
            with ThreadPoolExecutor() as worker:
                worker.submit(work_elsewhere).result()
        return execute(sql, *rest)

    with connection.execute_wrapper(finish_before_the_look_at_owed_work):
        page = reviewer.get(subject.get_absolute_url()).text
    assert "data-refresh" in page and outcome not in page
    page = reviewer.get(subject.get_absolute_url()).text
    assert "data-refresh" not in page and outcome in page

"""Processes are killed and services taken away. Nothing acknowledged is lost, and all that is owed gets done."""

import glob
import os
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import closing, suppress

import pytest
import redis
import requests

from tests.installation import Installation, eventually, free_port
from tests.laboratory import PASSWORD

pytestmark = pytest.mark.thorough
SEED = ("for _ in range(5): lab.submit(lab.draft('dlvn-302'))", "lab.draft()")


class OwnPostgres:
    """A cluster of this test's own, which it may stop."""

    def __init__(self):
        self.folder, port = tempfile.mkdtemp(), free_port()
        self.url, self.options = (
            f"postgres://postgres@127.0.0.1:{port}/postgres",
            f"-p {port} -k {self.folder} -c listen_addresses=127.0.0.1",
        )
        self.user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "--auth=trust", "--username=postgres", "--no-sync")
        self.start()

    def _run(self, program, *arguments):
        path = shutil.which(program) or max(glob.glob(f"/usr/lib/postgresql/*/bin/{program}"))  # noqa: PTH207
        subprocess.run(
            [path, "-D", f"{self.folder}/data", *arguments],
            user=self.user,
            cwd=self.folder,
            check=True,
            stdout=subprocess.DEVNULL,
        )

    def start(self):
        self._run("pg_ctl", "-o", self.options, "-l", f"{self.folder}/log", "--wait", "start")

    def crash(self):
        self._run("pg_ctl", "--mode=immediate", "stop")


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("embedded"), LABSITE_JOB_LEASE="8") as site:
        site.seed(*SEED)
        yield site.start()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    cluster = OwnPostgres()
    try:
        with Installation(tmp_path_factory.mktemp("server"), cluster.url, LABSITE_JOB_LEASE="8") as site:
            site.cluster = cluster
            site.seed(*SEED)
            yield site.start()
    finally:
        cluster.crash()
        shutil.rmtree(cluster.folder)


@pytest.fixture(params=["embedded", pytest.param("server", marks=pytest.mark.services)])
def site(request):
    return request.getfixturevalue(request.param)


def approval(site):
    """The next waiting session, and the act of approving it."""
    session, submission = site.query(
        "SELECT id, submission_id FROM calibrations_session WHERE status = 'submitted' ORDER BY id"
    )[0]
    reviewer = site.sign_in("reviewer", PASSWORD)
    return session, lambda: reviewer.post(
        f"{site.url}/sessions/{session}/", {"submission": submission, "password": PASSWORD}, allow_redirects=False
    )


def documents(site, session):
    return sorted(
        kind for (kind,) in site.query(f"SELECT kind FROM certificates_document WHERE session_id = {session}")
    )


def ends_with_one_certificate(site, session):
    eventually(lambda: not site.query("SELECT 1 FROM common_job"))
    assert documents(site, session) == ["certificate", "dcc", "record"]
    assert site.query(f"SELECT count(*) FROM certificates_certificate WHERE session_id = {session}") == [(1,)]
    assert "All records agree" in site.run("verify")


def test_the_worker_is_killed_mid_render(site):
    """It is held up, with the PDF made but not stored, by a timestamp server that never answers."""
    session, approve = approval(site)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(90)
        site.query(f"UPDATE accounts_laboratory SET timestamp_url = 'http://127.0.0.1:{silent.getsockname()[1]}/'")
        assert approve().status_code == 302
        with silent.accept()[0]:
            site.kill(worker := "worker" if site.postgres else "web")
    site.query("UPDATE accounts_laboratory SET timestamp_url = ''")
    assert "certificate" not in documents(site, session)
    site.start(worker)
    ends_with_one_certificate(site, session)


def test_the_web_server_is_killed_mid_approval(site):
    """The approval is held up after it has drawn its number, and killed there."""
    session, approve = approval(site)

    def unanswered():
        with suppress(requests.ConnectionError):
            approve()

    with closing(site.connect()) as database:
        if site.postgres:
            database.execute("LOCK certificates_snapshot IN EXCLUSIVE MODE")
        else:
            endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"
            database.execute(
                f"CREATE TRIGGER stall BEFORE INSERT ON certificates_snapshot BEGIN SELECT ({endless}); END"
            )
        threading.Thread(target=unanswered).start()
        eventually(
            lambda: (
                site.query("SELECT 1 FROM pg_locks WHERE NOT granted")
                if site.postgres
                else is_locked_for_long(database)
            )
        )
        site.kill("web")
    site.query("SELECT 1" if site.postgres else "DROP TRIGGER stall")
    site.start("web")
    assert site.query(f"SELECT status FROM calibrations_session WHERE id = {session}") == [("submitted",)]
    assert approve().status_code == 302
    ends_with_one_certificate(site, session)


def is_locked_for_long(database):
    database.execute("PRAGMA busy_timeout = 1000")
    try:
        database.execute("BEGIN IMMEDIATE")
    except database.OperationalError:
        return True
    database.rollback()
    return False


def test_every_acknowledged_reading_outlives_a_crash(site):
    ((draft,),) = site.query("SELECT id FROM calibrations_session WHERE status = 'draft'")
    api, address, acknowledged = site.api("technician"), f"{site.url}/api/v1/sessions/{draft}", []

    def append():
        for n in range(400):
            with suppress(requests.ConnectionError):
                if api.post(f"{address}/readings/", json={"series": {"recheck.readings": [f"0.{n:04d}"]}}).ok:
                    acknowledged.append(f"0.{n:04d}")
                    continue
            time.sleep(0.1)
            if done.is_set():
                return

    done, writer = threading.Event(), threading.Thread(target=append)
    writer.start()
    eventually(lambda: len(acknowledged) > 10)
    done.set()
    if site.postgres:
        site.cluster.crash()
        assert requests.get(f"{site.url}/healthz").status_code == 503
        writer.join()
        site.cluster.start()
    else:
        site.kill("web")
        writer.join()
        site.start("web")
    assert set(acknowledged) <= set(eventually(lambda: api.get(f"{address}/entries/").json().get("entries")).values())


@pytest.mark.services
def test_redis_is_down_at_approval(server):
    session, approve = approval(server)
    server.kill("redis")
    assert approve().status_code == 302 and not documents(server, session)
    assert "Redis does not answer" in server.sign_in("manager", PASSWORD).get(f"{server.url}/status/").text
    server.start("redis")
    ends_with_one_certificate(server, session)


@pytest.mark.services
def test_redis_is_flushed_with_work_owed(server):
    session, approve = approval(server)
    server.kill("worker")
    approve()
    queue = redis.Redis.from_url(server.env["REDIS_URL"])
    assert queue.llen("celery") >= 2
    queue.flushall()
    server.start("worker")
    ends_with_one_certificate(server, session)


@pytest.mark.services
def test_postgresql_restarts_mid_render(server):
    session, approve = approval(server)
    approve()
    eventually(lambda: server.query("SELECT 1 FROM common_job WHERE kind = 'certificate' AND attempts = 1"))
    server.cluster.crash()
    time.sleep(3)
    server.cluster.start()
    ends_with_one_certificate(server, session)

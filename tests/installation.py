"""A Labsite of real processes on loopback: the web server and, where DATABASE_URL is set, Redis, a worker and beat."""

import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests

ROOT = Path(__file__).parent.parent
LABSITE = str(Path(sys.executable).with_name("labsite"))
PASSWORD = "correct-horse-302"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check, seconds=90, pause=0.05):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(requests.ConnectionError, psycopg.OperationalError, sqlite3.OperationalError):
            if found := check():
                return found
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)


class Installation:
    def __init__(self, folder, postgres=None, **env):
        self.folder, self.port, self.postgres, self.processes = Path(folder), free_port(), postgres, {}
        self.folder.mkdir(exist_ok=True)
        self.url = f"http://127.0.0.1:{self.port}"
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")
        }
        self.env = inherited | {"LABSITE_DATA_DIR": str(self.folder / "data"), "LABSITE_JOB_LEASE": "20"} | env
        self.commands = {"web": [LABSITE, "serve", "--port", str(self.port)]}
        if postgres:
            self.database, redis_port = f"labsite_{uuid.uuid4().hex}", str(free_port())
            with psycopg.connect(postgres, autocommit=True) as server:
                server.execute(f"CREATE DATABASE {self.database} ENCODING 'UTF8' TEMPLATE template0")
            self.env |= {
                "DATABASE_URL": urlsplit(postgres)._replace(path=f"/{self.database}").geturl(),
                "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0",
            }
            redis = ["redis-server", "--bind", "127.0.0.1", "--port", redis_port, "--save", ""]
            self.commands = {
                "redis": redis,
                **self.commands,
                "worker": [LABSITE, "worker", "--concurrency", "1"],
                "beat": [LABSITE, "beat"],
            }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in list(self.processes):
            self.kill(name)
        if self.postgres:
            with psycopg.connect(self.postgres, autocommit=True) as server:
                server.execute(f"DROP DATABASE {self.database} WITH (FORCE)")

    def start(self, *names):
        for name in names or self.commands:
            with (self.folder / f"{name}.log").open("a") as log:
                self.processes[name] = subprocess.Popen(
                    self.commands[name], env=self.env, cwd=self.folder, stdout=log, stderr=log, start_new_session=True
                )
            if name == "web":
                eventually(self._is_up, 240)
        return self

    def _is_up(self):
        assert self.processes["web"].poll() is None, self.log("web")
        return requests.get(f"{self.url}/healthz").ok

    def kill(self, name):
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def run(self, *arguments, succeeds=True):
        done = subprocess.run(
            [LABSITE, *map(str, arguments)], env=self.env, cwd=ROOT, capture_output=True, text=True, check=False
        )
        assert (done.returncode == 0) is succeeds, done.stdout + done.stderr
        return done.stdout.strip() if succeeds else done.stderr

    def seed(self, *statements):
        """Found the tests' laboratory, then run the statements with it as `lab`. Gives what they print."""
        script = [
            "import sys; sys.path.insert(0, '.')",
            "from tests.seeding import seeding",
            f"with seeding({self.url!r}) as lab:",
            "    pass",
        ]
        return self.run("shell", "--no-imports", "-c", "\n".join([*script, *(f"    {line}" for line in statements)]))

    def connect(self):
        return (
            psycopg.connect(self.env["DATABASE_URL"])
            if self.postgres
            else sqlite3.connect(self.folder / "data/labsite.sqlite3", timeout=20)
        )

    def query(self, sql):
        with closing(self.connect()) as database:
            cursor = database.execute(sql)
            rows = cursor.fetchall() if cursor.description else None
            database.commit()
            return rows

    def api(self, user):
        client = requests.Session()
        client.headers["Authorization"] = f"Bearer {self.run('token', user)}"
        return client

    def sign_in(self, user, password):
        client = requests.Session()
        form = {
            "csrfmiddlewaretoken": re.search(r'middlewaretoken" value="(\w+)', client.get(f"{self.url}/login/").text)[1]
        }
        client.post(f"{self.url}/login/", form | {"username": user, "password": password})
        client.headers["X-CSRFToken"] = client.cookies["csrftoken"]
        return client

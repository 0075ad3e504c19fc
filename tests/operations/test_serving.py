"""The installed product, as real processes."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import requests
import yaml
from aiosmtpd.controller import Controller

from tests.installation import LABSITE, ROOT, Installation, eventually, free_port

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(envelope)
        return "250 OK"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    inbox = Inbox()
    smtp = Controller(inbox, "127.0.0.1", free_port())
    smtp.start()
    env = {"EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}", "LABSITE_API_RATE": "100000/min"}
    with Installation(tmp_path_factory.mktemp("site"), os.environ.get("DATABASE_URL"), **env) as site:
        due = "lab.instrument('dlvn-303', 'customer2', earlier_due_on=lab.reference.history()[-1].calibrated_on)"
        site.seed("lab.issued()", "lab.draft('dkd-r-5-1')", due)
        site.inbox = inbox
        site.start()
        eventually(lambda: len(inbox) == 2 and not site.query("SELECT 1 FROM common_job"))
        yield site
    smtp.stop()


def test_mail_and_reminders_go_by_themselves_and_a_restart_repeats_none(site):
    assert sorted(mail.rcpt_tos for mail in site.inbox) == [["customer2@example.invalid"], ["customer@example.invalid"]]
    worker = "worker" if site.postgres else "web"
    site.kill(worker)
    site.query("DELETE FROM common_pulse")
    site.start(worker)
    eventually(lambda: site.query("SELECT 1 FROM common_pulse"))
    site.run("shell", "-c", "from certificates.tasks import send_reminders; send_reminders()")
    assert site.query("SELECT count(*) FROM common_mail") == [(2,)]


def test_the_manuals_client_pulls_each_new_certificate_once(site, tmp_path):
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    env = os.environ | {"LABSITE_URL": site.url, "LABSITE_TOKEN": site.run("token", "customer", "--read-only")}
    printed = [
        subprocess.run(
            [sys.executable, "-c", script], env=env, cwd=tmp_path, capture_output=True, text=True, check=True
        ).stdout
        for _ in range(2)
    ]
    (pdf,) = tmp_path.glob("*.pdf")
    assert pdf.read_bytes().startswith(b"%PDF") and [pdf.stem in text for text in printed] == [True, False]


@pytest.mark.thorough
def test_schemathesis_finds_no_5xx_and_nothing_off_the_schema(site):
    site.query("UPDATE accounts_user SET is_manager = true, is_reviewer = true WHERE username = 'technician'")
    # Left to itself it would invent ids, and get little but 404s.
    (site.folder / "schemathesis.toml").write_text(
        '[dictionaries.sessions]\nvalues = [1, 2]\n[parameters]\n"path.id" = 1\n"path.item" = 1\n'
        '[[operations]]\ninclude-path-regex = "/sessions/"\nparameters = { "path.id" = { dictionary = "sessions" } }\n'
    )
    # The fuzzer may not edit users, since it would take away its own roles.
    command = [
        *(
            Path(LABSITE).with_name("schemathesis"),
            "run",
            f"{site.url}/api/v1/schema/",
            "--seed=1",
            "--generation-database=none",
        ),
        *(
            f"--header=Authorization: Bearer {site.run('token', 'technician')}",
            "--header=If-Match: *",
            "--exclude-operation-id=users_partial_update",
        ),
        *(
            "--checks=not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance",
            "--phases=examples,fuzzing",
        ),
        *(
            f"--max-examples={os.environ.get('FUZZ_EXAMPLES', 4)}",
            "--suppress-health-check=all",
            "--no-color",
            "--report-har-path=fuzzed.har",
        ),
    ]
    done = subprocess.run(command, cwd=site.folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-9000:] + site.log("web")[-3000:]
    calls = json.loads((site.folder / "fuzzed.har").read_text())["log"]["entries"]
    by_id = [call["response"]["status"] for call in calls if re.search(r"/v1/[\w-]+/\d+/", call["request"]["url"])]
    assert by_id.count(404) < len(by_id) / 2, "it hardly reached a real object"


def test_the_compose_file_is_valid_and_its_image_is_not_root():
    subprocess.run(
        [
            Path(LABSITE).with_name("check-jsonschema"),
            "--builtin-schema",
            "vendor.compose-spec",
            ROOT / "docker-compose.yml",
        ],
        check=True,
    )
    assert set(COMPOSE["services"]) == {"web", "worker", "beat", "postgres", "redis"}
    assert all("healthcheck" in service for service in COMPOSE["services"].values())
    assert re.search(r"^USER labsite$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


@pytest.mark.services
def test_the_compose_files_own_commands_bring_up_a_healthy_laboratory(tmp_path):
    with Installation(tmp_path, os.environ["DATABASE_URL"]) as site:
        site.env["PATH"] = f"{Path(LABSITE).parent}:{site.env['PATH']}"

        def here(words):
            """Only the address differs: a test stays on loopback."""
            return [word.replace("8000", str(site.port)).replace("0.0.0.0", "127.0.0.1") for word in words]

        site.commands |= {
            name: here(shlex.split(COMPOSE["services"][name]["command"])) for name in ("web", "worker", "beat")
        }
        site.start()
        for name in ("web", "worker", "beat"):
            check = here(COMPOSE["services"][name]["healthcheck"]["test"][1:])
            eventually(
                lambda check=check: (
                    subprocess.run(check, env=site.env, capture_output=True, check=False).returncode == 0
                )
            )
        assert requests.get(site.url).url.endswith("/set-up/")


def test_behind_a_tls_proxy_cookies_are_secure_and_plain_http_is_redirected(tmp_path):
    with Installation(tmp_path, LABSITE_URL="https://lab.example.invalid") as site:
        site.start()
        link, proxied = (
            re.search(r"/set-up/\S+", site.log("web"))[0],
            {"Host": "lab.example.invalid", "X-Forwarded-Proto": "https"},
        )
        assert requests.get(site.url + link, allow_redirects=False).headers["Location"].startswith("https://")
        assert requests.get(f"{site.url}/set-up/", headers=proxied).status_code == 403
        page = requests.get(site.url + link, headers=proxied)
        assert (
            page.ok
            and "Secure" in page.headers["Set-Cookie"]
            and "max-age" in page.headers["Strict-Transport-Security"]
        )

import os
import subprocess
import sys
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.test import Client
from django_otp.oath import totp

from accounts import audit
from accounts.history import entries_of
from accounts.models import Laboratory, Token, User
from accounts.services import people, second_factor
from accounts.views.signing_in import set_up_code
from calibrations.services.entries import attach
from common import clock
from tests.laboratory import PASSWORD

FIRST = {
    "name": "Example Lab",
    "address": "1 Example Road",
    "site_url": "http://lab-pc:8000",
    "full_name": "First Manager",
    "username": "Boss",
}


def test_the_first_start_makes_a_profile_and_a_manager_once(db, client):
    form = FIRST | {"password": PASSWORD, "repeated": PASSWORD}
    assert client.get("/", follow=True).request["PATH_INFO"] == "/set-up/"
    assert client.post("/set-up/", form, REMOTE_ADDR="192.0.2.1").status_code == 403
    assert client.post("/set-up/", form | {"password": "short", "repeated": "short"}).status_code == 200
    home = client.post(f"/set-up/?code={set_up_code()}", form, REMOTE_ADDR="192.0.2.1", follow=True)
    assert [done for _text, _url, done in home.context["steps"]] == [False] * 7
    Client().post("/set-up/", form | {"username": "second"})
    assert [(user.username, user.is_manager) for user in User.objects.all()] == [("boss", True)]


def test_five_wrong_passwords_lock_the_name_however_it_is_written(lab, client):
    for name in ("reviewer", "Reviewer", "REVIEWER", "reviewer", "rEviewer"):
        client.post("/login/", {"username": name, "password": "wrong"})
    assert client.post("/login/", {"username": "reviewer", "password": PASSWORD}).status_code == 429
    assert client.post("/login/", {"username": "manager", "password": PASSWORD}).status_code == 302


def test_wrong_passwords_at_approval_count_too(lab, sign_in):
    session, client = lab.submit(lab.draft()), sign_in(lab.reviewer)
    for password in ["wrong"] * 5 + [PASSWORD]:
        response = client.post(session.get_absolute_url(), {"submission": session.submission_id, "password": password})
    session.refresh_from_db()
    assert (response.status_code, session.status) == (429, "submitted")


def test_a_manager_can_require_a_second_factor_of_staff(lab, sign_in):
    audit.update(lab.manager, Laboratory.current(), require_second_factor=True)
    client = sign_in(lab.technician)
    assert client.get("/sessions/", follow=True).context["qr"]
    assert sign_in(lab.customer).get("/portal/").status_code == 200
    code = f"{totp(second_factor.device_to_enrol(lab.technician).bin_key):06d}"
    assert (
        client.post("/second-factor/?next=/sessions/", {"code": code}, follow=True).request["PATH_INFO"] == "/sessions/"
    )
    again = sign_in(lab.technician)
    assert not again.get("/", follow=True).context["qr"]
    assert again.post("/account/second-factor/remove/").url.startswith("/second-factor/")
    assert "already used" in again.post("/second-factor/", {"code": code}).text


def test_csrf_csp_and_downloads(lab, sign_in):
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(lab.manager, "django.contrib.auth.backends.ModelBackend")
    refused = strict.post("/customers/new/", {"name": "X"})
    assert refused.status_code == 403 and "This form has expired" in refused.text
    assert (
        "default-src 'self'" in refused["Content-Security-Policy"]
        and "unsafe" not in refused["Content-Security-Policy"]
    )
    session = lab.draft()
    attachment = attach(lab.technician, session, '../a"\r\n.html', b"<script>")
    response = sign_in(lab.reviewer).get(f"/sessions/{session.pk}/files/{attachment.pk}/")
    assert (response["Content-Disposition"], response["Content-Type"]) == (
        'attachment; filename="a-.html"',
        "application/octet-stream",
    )


def test_behind_tls_the_deploy_check_is_clean_with_a_secret_of_its_own(tmp_path):
    def run(folder):
        env = os.environ | {
            "LABSITE_URL": "https://lab.example.invalid",
            "LABSITE_DATA_DIR": str(folder),
            "DJANGO_SETTINGS_MODULE": "labsite.settings",
        }
        done = subprocess.run(
            [sys.executable, "-m", "labsite", "check", "--deploy", "--fail-level=WARNING"],
            env=env,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return (folder / "secret-key").read_text(), (folder / "secret-key").stat().st_mode & 0o077

    (first, others_may_read), (second, _) = run(tmp_path / "a"), run(tmp_path / "b")
    assert first != second and not others_may_read


def test_tokens_are_hashed_expire_and_can_be_read_only_or_revoked(lab, sign_in):
    client = sign_in(lab.technician)
    secret = client.post("/account/tokens/new/", {"name": "Bridge", "valid_until": clock.today()}).context["secret"]
    api, token = Client(headers={"Authorization": f"Bearer {secret}"}), Token.objects.get()
    assert secret not in str(list(Token.objects.values()))
    assert api.get("/api/v1/sessions/").status_code == 200
    assert api.post("/api/v1/customers/", {"name": "X"}, "application/json").status_code == 403
    with clock.set_to(clock.now() + timedelta(days=1)):
        assert api.get("/api/v1/sessions/").status_code == 401
    client.post(f"/account/tokens/{token.pk}/revoke/")
    assert api.get("/api/v1/sessions/").status_code == 401


def test_the_last_manager_stays(lab):
    lab.manager.is_active = False
    with pytest.raises(ValidationError, match="keep one manager"):
        people.save_user(User.objects.get(pk=lab.manager.pk), lab.manager)


def test_the_audit_log_reads_well_is_searchable_and_holds_no_secret(lab, sign_in):
    client = sign_in(lab.manager)
    form = {
        "username": "reviewer",
        "full_name": "Người Khác",
        "language": "en",
        "is_active": "on",
        "is_reviewer": "on",
        "new_password": "a-new-password",
    }
    client.post(f"/users/{lab.reviewer.pk}/edit/", form)
    page = client.get("/audit/", {"q": "nguoi khac"}).text
    assert "Full name:</span> <del>Người soát lại Mẫu</del> → Người Khác" in page and "md5$" not in page


def test_a_password_changed_on_the_command_line_is_audited(lab, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "another-long-one")
    call_command("changepassword", "manager")
    lab.manager.refresh_from_db()
    entry = entries_of(lab.manager).first()
    assert lab.manager.check_password("another-long-one")
    assert (entry.actor, entry.changes) == (None, [["password", "•••", "•••"]])


def test_an_invitation_opens_in_the_persons_language(lab, client, settings):
    settings.MAIL_IS_SET = False
    page = client.get(people.invite(lab.manager, lab.customer), follow=True)
    assert '<html lang="en">' in page.text and "The password again" in page.text

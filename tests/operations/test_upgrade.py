"""An upgrade from release 0.1.0, on data that that release made (see tests/formats/make_backup_1_faults.py)."""

import csv
import hashlib
import io
import json
import zipfile
from datetime import datetime
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.hashers import make_password
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.utils import translation

from accounts.models import AuditEntry, Token, User
from accounts.services import tokens
from calibrations.entry.frozen import frozen_work
from calibrations.models import Outcome, Session, Submission
from calibrations.recheck import Severity
from calibrations.services import review, sessions
from certificates.models import Certificate, Recheck, RecheckDecision, RecheckProgress, Snapshot
from certificates.rechecks import deciding, examining, sweeping
from common import clock, jobs, triggers
from common.errors import ConflictError
from common.models import Job
from metrology.budget import DIVISORS
from operations import backup
from operations.verification import Verification
from tests.installation import PASSWORD, ROOT, Installation, eventually
from tests.laboratory import Api

pytestmark = pytest.mark.not_for_mutants
RELEASE_1 = ROOT / "tests/formats/backup-1-faults.zip"
# The fault that each session was made to have: its effect, and words of its reason.
AFFECTED = {
    "WRONGLY-PASSED": (Severity.NOW_FAILS, "readout is now counted"),
    "WRONGLY-FAILED": (Severity.NOW_PASSES, "readout is now counted"),
    "NO-LONGER-CONFORMS": (Severity.CONFORMITY, "drift"),
    "NO-READOUT": (Severity.BLOCKED, "bare sensor"),
    "NOT-PLATINUM": (Severity.BLOCKED, "platinum"),
    "NO-SUBRANGE": (Severity.BLOCKED, "sub-range"),
    "TABLE-BY-READING": (Severity.BEYOND_U, "mean reading"),
    "HIDDEN-DRIFT": (Severity.UNDERSTATED, "drift"),
    "BEING-AMENDED": (Severity.UNDERSTATED, "drift"),
    "IN-HOUSE": (Severity.UNDERSTATED, "drift"),
    "ON-IN-HOUSE": (Severity.UNDERSTATED, "It rests on Working standard"),
    "CURVE": (Severity.UNDERSTATED, "curve's U"),
    "DRIFT-BY-PLACE": (Severity.FIGURES, "drift"),
    "ICE-POINT": (Severity.FIGURES, "ice point"),
}
APPROVED = len(AFFECTED) + 3  # and the three named SOUND-


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    """Restored by the real command, and backed up again before any worker has run."""
    with Installation(tmp_path_factory.mktemp("restored")) as site:
        site.run("restore", RELEASE_1)
        site.run("backup", site.folder / "upgraded.zip")
        yield site


@pytest.fixture
def upgraded(restored, db):
    """The same data in the tests' own database, on the day of the backup."""
    with zipfile.ZipFile(restored.folder / "upgraded.zip") as archive, connection.cursor() as cursor:
        tables = json.loads(archive.read("manifest.json"))["tables"]
        for label, table in tables.items():
            backup._load(archive, label, apps.get_model(label), table)
        for statement in connection.ops.sequence_reset_sql(no_style(), [apps.get_model(label) for label in tables]):
            cursor.execute(statement)
    with zipfile.ZipFile(RELEASE_1) as archive:
        made_at = datetime.fromisoformat(json.loads(archive.read("manifest.json"))["at"])
    with clock.set_to(made_at):
        User.objects.update(language="en", password=make_password(PASSWORD))
        yield SimpleNamespace(**{user.username: user for user in User.objects.all()})


@pytest.fixture
def rechecked(upgraded):
    work_off("recheck")
    return upgraded


def work_off(kind):
    while job := Job.objects.filter(kind=kind).first():
        jobs.run(job.pk)
        assert not Job.objects.filter(pk=job.pk).exists()


def session_of(serial):
    return Session.objects.get(instrument__serial=serial, amends=None)


def finding_of(serial):
    return Recheck.objects.current().get(session=session_of(serial))


def effects():
    return {recheck.session.instrument.serial: recheck.severity for recheck in Recheck.objects.current().listed()}


def as_release(monkeypatch, version):
    for module in (examining, sweeping):
        monkeypatch.setattr(module, "VERSION", version)


def test_each_fault_is_found_with_its_reason_and_no_issued_record_changes(upgraded):
    def records():
        return [list(model.objects.values()) for model in (Session, Submission, Outcome, Snapshot, Certificate)]

    before = records()
    work_off("recheck")
    assert effects() == {serial: effect for serial, (effect, _words) in AFFECTED.items()}
    assert list(effects().values()) == sorted(effects().values(), reverse=True)
    for serial, (_effect, words) in AFFECTED.items():
        reasons = finding_of(serial).reasons
        assert len(reasons) == 1 and words in reasons[0], (serial, reasons)
    assert RecheckProgress.objects.get().examined == APPROVED
    assert records() == before


def test_old_stands_beside_new_as_printed_in_both_languages(rechecked):
    # The maker's 0.036 K was dropped. 2·√(0.005² + (0.036² + 0.003² + 0.005²)/3 + 0.0024²) = 0.044 K at 0 °C;
    # without it, 0.013 K. The last term is the ohmmeter's U, drift and resolution over 0.39 Ω/K.
    assert ("0.013", "0.044") in [
        (old, new) for what, old, new in finding_of("HIDDEN-DRIFT").changes if "U (K)" in what
    ]
    # The ohmmeter read 100.0620 Ω, and its correction is −0.05 Ω.
    assert (100.062, 100.012) in [(float(old), float(new)) for _what, old, new in finding_of("ICE-POINT").changes]
    assert finding_of("WRONGLY-FAILED").changes[0] == ("Verdict", "Fail", "Pass")
    with translation.override("vi"):
        assert ("0,013", "0,044") in [change[1:] for change in finding_of("HIDDEN-DRIFT").changes]
        assert "Độ trôi" in finding_of("HIDDEN-DRIFT").reasons[0]


def test_batches_resume_after_a_crash_and_may_run_twice(upgraded, monkeypatch):
    """With five to a batch, the in-house standard ends one batch, and the work that rests on it begins the next."""
    monkeypatch.setattr(sweeping, "BATCH", 5)
    jobs.run(Job.objects.get(kind="recheck").pk)
    with monkeypatch.context() as crash, pytest.raises(DatabaseError):
        crash.setattr(jobs, "owe", lambda *_: (_ for _ in ()).throw(DatabaseError("disk full")))
        sweeping.examine_batch(Job.objects.get(kind="recheck").target)
    sweeping.examine_batch(0)
    assert RecheckProgress.objects.get().examined == 5 and sweeping.is_under_way()
    Job.objects.filter(kind="recheck").delete()
    sweeping.start()
    work_off("recheck")
    assert effects() == {serial: effect for serial, (effect, _words) in AFFECTED.items()}
    sweeping.start()
    assert RecheckProgress.objects.get().examined == APPROVED and not Job.objects.filter(kind="recheck")


def test_a_session_that_cannot_be_computed_is_listed_and_so_is_all_that_rests_on_it(upgraded, monkeypatch):
    rebuilt, unreadable = examining.rebuilt, session_of("IN-HOUSE").submission
    monkeypatch.setattr(
        examining, "rebuilt", lambda one, *more: {}["gone"] if one == unreadable else rebuilt(one, *more)
    )
    work_off("recheck")
    assert effects()["IN-HOUSE"] == effects()["ON-IN-HOUSE"] == Severity.BLOCKED and len(effects()) == len(AFFECTED)
    assert "KeyError" in finding_of("IN-HOUSE").reasons[0]
    assert "would not be issued today" in finding_of("ON-IN-HOUSE").reasons[0]


def test_a_later_release_asks_again_only_where_it_finds_something_else(rechecked, monkeypatch):
    deciding.decide_each(rechecked.manager, Recheck.objects.all(), "none", "Within the customer's needs")
    as_release(monkeypatch, "0.10.0")
    sweeping.start()
    work_off("recheck")
    assert RecheckProgress.objects.get(software="0.10.0").examined == APPROVED
    assert Recheck.objects.count() == len(AFFECTED) and not Recheck.objects.undecided()

    superseded = finding_of("HIDDEN-DRIFT")
    as_release(monkeypatch, "0.11.0")
    monkeypatch.setitem(DIVISORS, "rectangular", 1.2)
    sweeping.start()
    work_off("recheck")
    asked = {recheck.session.instrument.serial for recheck in Recheck.objects.undecided()}
    assert {"HIDDEN-DRIFT", "SOUND-GLASS"} <= asked
    with pytest.raises(ConflictError, match="later release"):
        deciding.decide(rechecked.manager, superseded, "informed", "By telephone")

    as_release(monkeypatch, "0.12.0")
    monkeypatch.setitem(DIVISORS, "rectangular", 3**0.5)
    sweeping.start()
    work_off("recheck")
    assert effects().keys() == AFFECTED.keys()


def test_a_new_laboratory_sees_nothing_of_it(lab, sign_in):
    certificate = lab.issued()
    sweeping.start()
    assert not RecheckProgress.objects.exists() and not Job.objects.filter(kind="recheck")
    for address in ("/", "/manage/", certificate.get_absolute_url()):
        page = sign_in(lab.manager).get(address)
        assert page.status_code == 200 and "recheck" not in page.text.lower()


def test_a_manager_decides_on_several_at_once_and_one_refusal_holds_up_no_other(rechecked, sign_in):
    manager = sign_in(rechecked.manager)
    assert f"await your decision: {len(AFFECTED)}." in manager.get("/").text
    chosen = [finding_of(serial).pk for serial in ("WRONGLY-FAILED", "WRONGLY-PASSED", "NO-READOUT")]
    form = {"chosen": chosen, "action": "withdraw", "note": "Not traceable"}
    assert manager.post("/rechecks/", form | {"note": " "}).text.count(" checked") == 3
    assert "Tick the sessions" in manager.post("/rechecks/", form | {"chosen": []}).text
    for user in (rechecked.technician, rechecked.reviewer):
        assert sign_in(user).post("/rechecks/", form).status_code == 403
    assert not RecheckDecision.objects.exists()

    page = manager.post("/rechecks/", form, follow=True).text
    assert f"{session_of('WRONGLY-FAILED')}: This session failed" in page and "Decisions recorded: 2." in page
    assert f"/certificates/{session_of('NO-READOUT').certificate.pk}/withdraw/" in page
    manager.post("/rechecks/", form)
    audited = AuditEntry.objects.filter(action="decided").values_list("actor", "reason")
    assert list(audited) == [(rechecked.manager.pk, "Not traceable")] * 2
    assert f"await your decision: {len(AFFECTED) - 2}." in manager.get("/").text
    assert "Not traceable" in manager.get("/audit/").text
    assert not Certificate.objects.exclude(ended="").exists()


def test_a_decision_leads_on_to_its_action_and_stays_in_sight_until_that_is_done(rechecked, sign_in):
    manager, technician = sign_in(rechecked.manager), sign_in(rechecked.technician)
    passed, failed, curve = (finding_of(serial) for serial in ("WRONGLY-PASSED", "WRONGLY-FAILED", "CURVE"))
    withdrawal = manager.post(passed.get_absolute_url(), {"action": "withdraw", "note": "It fails"}).url
    manager.post(failed.get_absolute_url(), {"action": "amend", "note": "It passes"})
    manager.post(curve.get_absolute_url(), {"action": "recalibrate", "note": "In a bath"})
    assert set(deciding.still_to_carry_out()) == {passed, failed, curve}
    assert failed.get_absolute_url() in technician.get("/").text
    assert technician.get(deciding.next_step(rechecked.technician, curve).url, follow=True).status_code == 200

    manager.post(withdrawal, {"reason": "The indicator's correction was left out"})
    assert session_of("WRONGLY-PASSED").certificate.ended == "withdrawn"
    technician.post(deciding.next_step(rechecked.technician, failed).url, {"reason": "Computed by release 0.2"})
    amendment = failed.session.amendment
    sessions.submit(rechecked.technician, amendment)
    work_off("evaluate")
    amendment.refresh_from_db()
    review.approve(rechecked.reviewer, amendment, amendment.submission_id, PASSWORD)
    assert amendment.certificate and set(deciding.still_to_carry_out()) == {curve}
    manager.post(curve.get_absolute_url(), {"action": "informed", "note": "They need no curve"})
    assert not deciding.still_to_carry_out() and curve.decisions.count() == 2


def test_staff_see_it_on_the_certificates_page_and_customers_nowhere(rechecked, sign_in):
    recheck = finding_of("HIDDEN-DRIFT")
    certificate = recheck.session.certificate
    assert "U was too small" in sign_in(rechecked.technician).get(certificate.get_absolute_url()).text
    assert (
        "Rechecked"
        not in sign_in(rechecked.technician).get(f"/certificates/{session_of('SOUND-GLASS').certificate.pk}/").text
    )
    customer = sign_in(rechecked.customer)
    for address in ("/portal/", f"/portal/certificates/{certificate.pk}/", certificate.verify_path):
        page = customer.get(address)
        assert page.status_code == 200 and "recheck" not in page.text.lower() and "0.044" not in page.text
    assert customer.get(recheck.get_absolute_url()).status_code == 403


def test_the_export_and_the_api_hold_the_same_figures(rechecked, sign_in):
    token = Token(user=rechecked.manager, name="test", can_write=True, valid_until=clock.today())
    api = Api(headers={"Authorization": f"Bearer {tokens.create(rechecked.manager, token)}", "Accept-Language": "en"})
    recheck = finding_of("WRONGLY-PASSED")
    assert api.send("post", f"rechecks/{recheck.pk}/decide/", {"action": "forget", "note": "x"}).status_code == 400
    answer = api.send("post", f"rechecks/{recheck.pk}/decide/", {"action": "informed", "note": "By letter"}).json()
    assert (answer["effect"], answer["decision"]["action"]) == ("now_fails", "informed")
    assert answer["changes"][0] == {"what": "Verdict", "old": "Pass", "new": "Fail"}
    assert len(api.read("rechecks/?undecided=true").json()["results"]) == len(AFFECTED) - 1

    exported = sign_in(rechecked.reviewer).get("/rechecks/?show=all&export=csv").getvalue().decode("utf-8-sig")
    lines = list(csv.DictReader(io.StringIO(exported)))
    assert len({line["Record number"] for line in lines}) == len(AFFECTED)
    assert [lines[0][name] for name in ("As issued", "By today's rules", "Note")] == ["Pass", "Fail", "By letter"]
    assert sign_in(rechecked.reviewer).get("/rechecks/?export=xlsx").getvalue().startswith(b"PK")


def test_verify_tells_a_correction_from_tampering(rechecked, monkeypatch):
    call_command("verify", stdout=(said := io.StringIO()))
    assert f"approval: {APPROVED}. Today's rules compute {len(AFFECTED)} of them differently" in said.getvalue()
    deciding.decide(rechecked.manager, finding_of("CURVE"), "none", "They use the points only")
    session = session_of("CURVE")
    submission, outcome = Submission.objects.filter(session=session), Outcome.objects.filter(session=session)
    other = session_of("SOUND-PT100").submission
    connection.check_constraints()
    for rows, change in (
        (outcome, {"result_json": other.outcome.result_json}),
        (outcome, {"software": "0.0.9"}),
        (submission, {"worksheet_json": other.worksheet_json, "sha256": other.sha256}),
        (submission, {"entries_json": other.entries_json}),
        (Session.objects.filter(pk=session.pk), {"entries": session.entries | {"points.0.indication.0": "100,1"}}),
        (session.rechecks.all(), {"severity": 0}),
        (RecheckDecision.objects.all(), {"note": "Informed"}),
    ):
        with transaction.atomic():
            triggers.remove()
            rows.update(**change)
            assert f"session {session}" in " ".join(Verification().faults()), change.keys()
            transaction.set_rollback(True)
    # Had this release made those results, they would be faults.
    as_release(monkeypatch, "0.1.0")
    with pytest.raises(CommandError):
        call_command("verify", stdout=said)
    assert f"session {session}: result." in said.getvalue()


def test_open_work_goes_on(upgraded, sign_in):
    drafts = Session.objects.filter(status="draft")
    assert len(drafts) == 4 and session_of("RUN-1").run_drafts() == [session_of("RUN-1"), session_of("RUN-2")]
    for draft in drafts:
        assert sign_in(upgraded.technician).get(f"/sessions/{draft.pk}/entry/", follow=True).status_code == 200
        sessions.submit(upgraded.technician, draft)
    work_off("evaluate")
    for serial in ("SUBMITTED-SOUND", "SUBMITTED-UNCOMPUTED"):
        session = session_of(serial)
        review.approve(upgraded.reviewer, session, session.submission_id, PASSWORD)
        assert session.certificate

    affected = session_of("SUBMITTED-AFFECTED")
    with pytest.raises(ConflictError, match="drift"):
        review.approve(upgraded.reviewer, affected, affected.submission_id, PASSWORD)
    assert "the larger of its history" in sign_in(upgraded.reviewer).get(affected.get_absolute_url()).text
    review.return_to_draft(upgraded.reviewer, affected, "Computed by the earlier release")
    submission = sessions.submit(upgraded.technician, affected)
    work_off("evaluate")
    assert frozen_work(submission).result["points"][0]["reported"]["U_kelvin"] == "0.044"
    review.approve(upgraded.reviewer, affected, submission.pk, PASSWORD)
    assert not list(Verification().faults())


def test_a_database_of_release_1_verifies_unchanged_and_is_rechecked_when_served(tmp_path):
    with Installation(tmp_path) as site:
        # A restore that does not migrate on leaves the tables as release 1 had them.
        as_it_was = "from operations import backup as b; from common import triggers\n"
        as_it_was += "b.call_command = lambda *_, **__: triggers.install()\n"
        as_it_was += f"b.audit.record = b.Laboratory.current = lambda *_: None\nb.restore({str(RELEASE_1)!r})"
        site.run("shell", "--no-imports", "-c", as_it_was)
        database = site.folder / "data/labsite.sqlite3"
        before = hashlib.sha256(database.read_bytes()).hexdigest()
        said = site.run("verify")
        assert "A copy is upgraded" in said and f"compute {len(AFFECTED)} of them differently" in said
        assert site.query("SELECT hash FROM accounts_auditentry ORDER BY id DESC")[0][0] in said
        assert hashlib.sha256(database.read_bytes()).hexdigest() == before

        site.query("DELETE FROM common_job WHERE kind <> 'evaluate'")  # the PDFs would only take time
        site.start()
        eventually(lambda: site.query("SELECT 1 FROM certificates_recheckprogress WHERE finished_at IS NOT NULL"))
        site.run("backup", tmp_path / "later.zip")
    with zipfile.ZipFile(tmp_path / "later.zip") as archive:
        assert len(archive.read("tables/certificates.recheck.jsonl").splitlines()) == len(AFFECTED)


def test_restored_sessions_and_instruments_get_their_outcomes_from_the_results_of_record(upgraded):
    stated = {}
    for session in Session.objects.filter(verdict="pass"):
        statement = session.submission.outcome.result.get("conformity")
        stated[session.pk] = statement["outcome"] if statement else ""
    assert dict(Session.objects.filter(verdict="pass").values_list("pk", "conformity")) == stated
    assert session_of("NO-LONGER-CONFORMS").instrument.outcome == "conforms"
    assert session_of("WRONGLY-FAILED").instrument.outcome == "fail"
    for session in Session.objects.all():
        latest = session.instrument.sessions.that_count().last()
        assert session.instrument.outcome == (latest.outcome if latest else "")

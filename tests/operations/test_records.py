"""Records that prove themselves: the triggers refuse, and behind them `verify` catches."""

import hashlib
import io
import json
import zipfile
from datetime import UTC, datetime

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from accounts import audit
from accounts.models import AuditEntry
from calibrations.models import Approval, Attachment, Outcome, Session, Submission
from calibrations.services import entries
from certificates.models import Certificate, Document, Recheck, RecheckDecision, Snapshot
from certificates.services import issuing, rendering
from common import clock, triggers
from common.models import Counter, Job, StoredFile
from metrology.budget import DIVISORS
from operations.verification import Verification
from tests.documents import text_of

FROZEN = {
    AuditEntry: {"reason": "x"},
    Submission: {"worksheet_json": "{}"},
    Outcome: {"result_json": "{}"},
    Approval: {"at": "2020-01-01T00:00Z"},
    Attachment: {"sha256": "0"},
    Snapshot: {"facts_json": "{}"},
    Certificate: {"valid_until": "2099-01-01"},
    Document: {"signer": "Someone"},
    StoredFile: {"content": b"other"},
}


@pytest.fixture
def session(lab):
    session = lab.draft()
    entries.attach(lab.technician, session, "log.csv", b"1;2\n")
    rendering.render_certificate(lab.finish(session).pk)
    return session


def erase(model, condition="1 = 1"):
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE {condition}")


def faults(expected_hash=""):
    return list(Verification(expected_hash).faults())


def test_the_database_refuses_to_change_or_delete_any_record(session):
    for model, change in FROZEN.items():
        for attempt in (lambda: model.objects.update(**change), lambda: erase(model)):  # noqa: B023
            with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
                attempt()
    table = AuditEntry._meta.db_table
    wipe = f"TRUNCATE {table}" if connection.vendor == "postgresql" else f"REPLACE INTO {table} SELECT * FROM {table}"
    connection.check_constraints()
    with pytest.raises(DatabaseError, match="frozen"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(wipe)
    assert not faults()


def test_verify_catches_each_kind_of_tampering(lab, session, monkeypatch):
    withdrawn = lab.issued()
    issuing.withdraw(lab.manager, withdrawn, "Wrong")
    last = AuditEntry.objects.last()
    tamperings = [
        *(
            (lambda model=model, change=change: model.objects.update(**change), model._meta.verbose_name.split()[-1])
            for model, change in FROZEN.items()
        ),
        (lambda: erase(AuditEntry, f"id = {last.pk - 9}"), "entry before it was removed"),
        (lambda: erase(AuditEntry, f"id = {last.pk}"), "cut short"),
        (lambda: erase(Certificate, f"id = {withdrawn.pk}"), "numbers and counter disagree at 2"),
        (lambda: erase(Document), "sealed in the audit chain, but gone"),
        (lambda: Counter.objects.update(last=5), "disagree at 3, 4, 5"),
        (lambda: Certificate.objects.update(ended=""), "by the audit chain withdrawn"),
        (lambda: Session.objects.update(verdict="fail"), "verdict or entries"),
        (lambda: Session.objects.update(entries={}), "verdict or entries"),
        (lambda: Session.objects.update(status="draft"), "has an approval"),
        (lambda: Job.objects.all().delete(), "has no record"),
        (
            lambda: StoredFile.objects.update(content=b"x", sha256=hashlib.sha256(b"x").hexdigest()),
            "not the one that was stored",
        ),
    ]
    connection.check_constraints()
    for tamper, words in tamperings:
        with transaction.atomic():
            triggers.remove()
            tamper()
            assert words in " ".join(fault for fault in faults(last.hash) if not fault.startswith("table ")), words
            transaction.set_rollback(True)
    assert not faults(last.hash)
    triggers.remove()
    assert len(faults()) == len([*FROZEN, Recheck, RecheckDecision])


def test_verify_recomputes_each_result_and_exits_non_zero_naming_what_differs(session, monkeypatch):
    call_command("verify", stdout=(output := io.StringIO()))
    assert "All records agree" in output.getvalue()
    monkeypatch.setitem(DIVISORS, "rectangular", 1.7)
    with pytest.raises(CommandError):
        call_command("verify", stdout=output)
    assert f"session {session}: result." in output.getvalue()


def test_the_assessor_gets_a_sessions_whole_file(lab, session, sign_in):
    archive = zipfile.ZipFile(io.BytesIO(sign_in(lab.reviewer).get(f"/sessions/{session.pk}/whole-file/").getvalue()))
    names = " ".join(archive.namelist())
    assert all(
        part in names for part in ("result.json", "log.csv", "standards/REF-1", f"documents/{session.certificate}.pdf")
    )
    assert hashlib.sha256(archive.read("worksheet.json")).hexdigest() == session.submission.sha256
    assert {"entered", "submitted", "approved", "issued"} <= {
        entry["action"] for entry in json.loads(archive.read("audit-trail.json"))
    }


def test_the_validation_report_shows_expected_beside_computed(lab, sign_in):
    text = text_of(sign_in(lab.manager).get("/validation/pdf/").content)
    assert "Wr(Zn) 2,5689173" in text and "21 trên 21" in text and "Không khớp" not in text


def test_the_audit_log_is_filtered_by_vietnams_days_and_searched(lab, sign_in):
    for moment, name in (("2031-03-01T16:59:59", "Tối"), ("2031-03-01T17:00:01", "Sáng sớm")):
        with clock.set_to(datetime.fromisoformat(moment).replace(tzinfo=UTC)):
            audit.update(lab.manager, lab.technician, full_name=name)

    def found(**asked):
        rows = sign_in(lab.manager).get("/audit/", asked).context["listed"]["rows"]
        return [str(dict(row)["Object"]) for row in rows]

    assert found(since="01/03/2031", until="01/03/2031") == ["Tối"]
    assert found(since="02/03/2031") == found(q="sang som") == ["Sáng sớm"]


def test_the_audit_log_names_entries_as_their_page_does_and_finds_them_by_either_decimal_mark(lab, sign_in):
    lab.enter(lab.draft(), {"points.1.reference.1": "10,5776"})
    for query in ("10,5776", "10.5776"):
        (row,) = sign_in(lab.manager).get("/audit/", {"q": query}).context["listed"]["rows"]
        changes = str(dict(row)["Changes"])
        assert "10 °C" in changes and "#2" in changes and "points." not in changes

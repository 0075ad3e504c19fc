"""Numbers, due dates and recall."""

from datetime import UTC, date, datetime, timedelta

import pytest

from accounts import audit
from accounts.models import Laboratory
from certificates.services import recall
from common import clock, jobs
from common.models import Job
from instruments.models import Instrument, Receipt
from instruments.models.register import due_date
from instruments.services import register
from tests.documents import text_of
from tests.laboratory import Lab


@pytest.mark.parametrize(
    ("performed", "months", "month_end", "due"),
    [
        ("2028-02-29", 12, False, "2029-02-28"),
        ("2028-02-29", 24, False, "2030-02-28"),
        ("2027-02-28", 12, False, "2028-02-28"),
        ("2027-02-10", 12, True, "2028-02-29"),
        ("2026-08-31", 6, False, "2027-02-28"),
        ("2026-12-01", 12, True, "2027-12-31"),
    ],
)
def test_due_dates(performed, months, month_end, due):
    assert due_date(date.fromisoformat(performed), months, month_end) == date.fromisoformat(due)


@pytest.mark.parametrize(
    ("utc", "performed", "due"),
    [
        ("2028-02-28T17:00:01", "2028-02-29", "2030-02-28"),
        ("2027-12-31T23:59:00", "2028-01-01", "2030-01-01"),
        ("2028-01-31T16:30:00", "2028-01-31", "2030-01-31"),
    ],
)
def test_dates_and_numbers_follow_vietnams_day_not_utcs(db, utc, performed, due):
    with clock.set_to(datetime.fromisoformat(utc).replace(tzinfo=UTC)):
        lab = Lab()
        lab.take_days(0, 0)
        certificate = lab.issued()
    assert (str(certificate.performed_on), str(certificate.issued_on), str(certificate.valid_until)) == (
        performed,
        performed,
        due,
    )
    assert certificate.number == "HC-2028-0001"


def test_a_certificate_expires_after_its_last_day(lab):
    certificate = lab.issued()
    midnight = datetime.combine(certificate.valid_until, datetime.min.time(), UTC) + timedelta(hours=17)
    for moment, status in ((midnight - timedelta(minutes=1), "valid"), (midnight + timedelta(minutes=1), "expired")):
        with clock.set_to(moment):
            assert certificate.status == status


def test_only_approval_moves_a_due_date_and_the_snapshot_holds(lab):
    session = lab.submit(lab.draft())
    assert session.instrument.due_on is None
    lab.approve(session)
    customer = session.customer
    customer.name = "Renamed Example"
    register.save_customer(lab.manager, customer)
    jobs.run(Job.objects.get(kind="certificate").pk)
    session.instrument.refresh_from_db()
    assert session.instrument.due_on == session.certificate.valid_until
    assert "Công ty Dược phẩm Mẫu A" in text_of(session.certificate.file("certificate").data)


def test_an_interval_agreed_after_the_certificate_sets_the_recall(lab):
    certificate = lab.issued("dkd-r-5-1")
    instrument = Instrument.objects.get(pk=certificate.instrument_id)
    assert instrument.due_on is None
    instrument.interval_months = 48
    register.save_instrument(lab.technician, instrument)
    performed = certificate.performed_on
    assert Instrument.objects.get(pk=instrument.pk).due_on == performed.replace(year=performed.year + 4)


def remind(days_from_now):
    with clock.set_to(clock.now() + timedelta(days=days_from_now)):
        recall.send_reminders()
    jobs.run_all_due()


@pytest.fixture
def due_in_100_days(lab):
    def add(owner="customer", **more):
        return lab.instrument("dlvn-303", owner, earlier_due_on=clock.today() + timedelta(days=100), **more)

    return add


def test_one_digest_at_each_lead_time_in_the_customers_language(lab, due_in_100_days, mailoutbox):
    audit.update(lab.manager, lab.sample.customers["customer2"], language="en")
    ours, theirs = [due_in_100_days(), due_in_100_days()], due_in_100_days("customer2")
    counts = []
    for day in (39, 40, 40, 41, 70, 71, 93, 94, 120):
        remind(day)
        counts.append(len(mailoutbox))
    assert counts == [0, 2, 2, 2, 4, 4, 6, 6, 6]
    vietnamese, english = mailoutbox[:2]
    assert all(instrument.serial in vietnamese.body for instrument in ours) and theirs.serial not in vietnamese.body
    assert vietnamese.subject.startswith("Phương tiện đo đến hạn") and english.subject.startswith("Instruments due")


def test_missed_days_lose_nothing_and_send_once(due_in_100_days, mailoutbox):
    due_in_100_days()
    remind(105)
    remind(106)
    assert len(mailoutbox) == 1 and "Quá hạn" in mailoutbox[0].body


def test_retired_instruments_and_those_in_the_laboratory_are_left_out(lab, due_in_100_days, mailoutbox):
    due_in_100_days(retired=True)
    register.save_receipt(lab.technician, Receipt(instrument=due_in_100_days(), condition="Intact"))
    remind(95)
    assert not mailoutbox


def test_lead_times_are_a_setting_and_reminders_wait_for_a_mail_server(
    lab, due_in_100_days, mailoutbox, settings, sign_in
):
    audit.update(lab.manager, Laboratory.current(), reminder_days="100")
    due_in_100_days()
    settings.MAIL_IS_SET = False
    remind(0)
    assert not mailoutbox and "no mail is being sent" in sign_in(lab.manager).get("/due/").text
    settings.MAIL_IS_SET = True
    remind(1)
    assert len(mailoutbox) == 1


def test_users_text_stays_text_in_mail_headers(lab, due_in_100_days, mailoutbox):
    audit.update(lab.manager, lab.sample.customers["customer"], name="A & <B>\r\nBcc: other@example.invalid")
    due_in_100_days()
    remind(95)
    message = mailoutbox[0].message()
    assert "Bcc" not in message and "A & <B> Bcc:" in mailoutbox[0].subject

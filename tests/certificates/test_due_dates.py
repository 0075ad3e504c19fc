"""An instrument's dates follow its latest result, counted from the day of work. Expected dates are from a calendar."""

from datetime import UTC, date, datetime

import pytest

from accounts import audit
from accounts.history import entries_of
from accounts.models import Laboratory
from calibrations.entry.frozen import work_of
from certificates.documents.facts import gather, with_dates
from certificates.services import issuing
from common import clock
from instruments.models.register import due_date
from instruments.services import register
from tests.laboratory import Lab


def on(day):
    return clock.set_to(datetime.fromisoformat(day).replace(hour=3, tzinfo=UTC))


@pytest.fixture
def lab(db):
    with on("2027-03-20"):
        return Lab()


def slowly(lab, *args, **kwargs):
    """Work on 30 March, submission on 2 April, issue on 5 May."""
    lab.take_days(0, 0)
    with on("2027-03-30"):
        session = lab.draft(*args, **kwargs)
    with on("2027-04-02"):
        lab.submit(session)
    with on("2027-05-05"):
        return lab.approve(session)


def dates_of(instrument):
    instrument.refresh_from_db()
    return tuple(day and str(day) for day in (instrument.calibrated_on, instrument.due_on, instrument.mark_removed_on))


@pytest.mark.parametrize(
    ("procedure", "agreed", "month_end", "due"),
    [
        ("dlvn-303", 6, False, "2029-03-30"),
        ("dlvn-244", None, True, "2028-03-31"),
        ("dkd-r-5-1", 6, False, "2027-09-30"),
    ],
)
def test_the_due_date_counts_from_the_work_not_from_submission_or_issue(lab, procedure, agreed, month_end, due):
    audit.update(lab.manager, Laboratory.current(), due_at_month_end=month_end, verification_heading="KIỂM ĐỊNH")
    session = slowly(lab, procedure, interval_months=agreed)
    certificate, facts = session.certificate, session.snapshot.facts
    assert (str(certificate.issued_on), str(certificate.valid_until)) == ("2027-05-05", due)
    assert dates_of(session.instrument) == ("2027-03-30", due, None)
    laboratory, is_verification = Laboratory.current(), procedure == "dlvn-244"
    printed = {
        "performed_on": "2027-03-30",
        "issued_on": "2027-05-05",
        "valid_until": due,
        "received_on": str(session.receipt.received_on),
        "condition": session.receipt.condition,
        "record_number": session.number,
        "sha256": session.submission.sha256,
        "performed_by": str(lab.technician),
        "approved_by": str(lab.reviewer),
        "card": lab.technician.cards.get().number if is_verification else "",
        "heading": "KIỂM ĐỊNH" if is_verification else laboratory.calibration_heading,
        "customer": {"name": session.customer.name, "address": session.customer.address},
    }
    assert {key: facts[key] for key in printed} == printed
    assert (facts["item"]["serial"], facts["laboratory"]["name"]) == (session.instrument.serial, laboratory.name)


def test_an_interval_agreed_later_also_counts_from_the_work(lab):
    audit.update(lab.manager, Laboratory.current(), due_at_month_end=True)
    instrument = slowly(lab, "dkd-r-5-1").instrument
    assert dates_of(instrument) == ("2027-03-30", None, None)
    instrument.interval_months = 10
    register.save_instrument(lab.technician, instrument)
    assert dates_of(instrument) == ("2027-03-30", "2028-01-31", None)


def test_a_fail_removes_the_mark_on_the_day_of_its_approval_until_it_is_amended(lab):
    failed = slowly(lab, changes={"inspection.bulb": "fail"}, earlier_due_on=date(2027, 8, 1))
    assert dates_of(failed.instrument) == ("2027-03-30", None, "2027-05-05")
    assert lab.reviewer in {entry.actor for entry in entries_of(failed.instrument)}
    with on("2027-06-10"):
        amendment = issuing.amend_failure(lab.technician, failed, "Another bulb")
        lab.enter(amendment, {"inspection.bulb": "pass"}, "Another bulb")
        lab.approve(lab.submit(amendment))
    assert dates_of(failed.instrument) == ("2027-03-30", "2029-03-30", None)
    replaces = amendment.snapshot.facts["replaces"]
    assert replaces.pop("changes")
    number = failed.number
    assert replaces == {"number": number, "record_number": number, "is_notice": True, "reason": "Another bulb"}


@pytest.mark.parametrize(("earlier_due", "due"), [(None, "2027-06-10"), (date(2027, 8, 1), "2027-08-01")])
def test_a_withdrawal_brings_back_the_earlier_date_or_makes_it_due_that_day(lab, earlier_due, due):
    session = slowly(lab, earlier_due_on=earlier_due)
    with on("2027-06-10"):
        issuing.withdraw(lab.reviewer, session.certificate, "A bad bath")
    assert dates_of(session.instrument) == (None, due, None)


def test_a_preview_has_its_due_date_but_no_approver_hash_or_day_of_issue(lab):
    with on("2027-03-30"):
        draft = lab.draft()
    facts = gather(draft, work_of(draft), None, None)
    assert (facts["approved_by"], facts["sha256"], facts["issued_on"]) == ("", "", None)
    assert facts["valid_until"] == due_date(date(2027, 3, 30), 24) == date(2029, 3, 30)
    stored = {"valid_until": "2029-03-30", "issued_on": None}
    assert with_dates(stored) == {"valid_until": date(2029, 3, 30), "issued_on": None}

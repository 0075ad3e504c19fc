"""Today's work repeats last time's readings, shifted by a known amount: that shift is the expected change."""

import math
from datetime import timedelta
from decimal import Decimal

import pytest

from accounts import audit
from calibrations import last_time
from calibrations.entry.frozen import work_of
from calibrations.instrument_history import drift_of
from calibrations.services import sessions
from certificates.services import issuing
from common import clock
from common.wording import show
from instruments.models import Receipt
from operations.sample import readings


def shifted(entries, prefix, by):
    return {
        key: str(Decimal(text.replace(",", ".")) + Decimal(by))
        for key, text in entries.items()
        if key.startswith(prefix)
    }


def days_later(days):
    return clock.set_to(clock.now() + timedelta(days=days))


def table_of(session):
    (table,) = last_time.exhibits(session, work_of(session))
    return table


def changes_of(session):
    return [float(row[3]) for row in table_of(session).rows if row[3]]


def warnings_of(session):
    return [show(text) for text in last_time.warnings(session, work_of(session))]


# A Pt100 has 0.385 Ω/K at 50 °C (IEC 60751). A 25.5 Ω SPRT has 25.5 × 0.003495 Ω/K at zinc (ITS-90).
@pytest.mark.parametrize(
    ("procedure", "column", "by", "kelvins"),
    [
        ("dlvn-303", "points.2.readings", "-0.12", -0.12),
        ("dlvn-244", "points.1.readings", "-0.06", -0.06),
        ("dkd-r-5-1", "points.1.indication", "0.077", 0.2),
        ("dlvn-302", "series.FPZn", "0.0001", None),
    ],
)
def test_a_point_that_moved_is_shown_and_warned_of(lab, sign_in, procedure, column, by, kelvins):
    kelvins = kelvins or 0.0001 * lab.sample.resistor_value / (25.5 * 0.003495)
    instrument, typed = lab.instrument(procedure), lab.typed(procedure)
    first = lab.open(instrument, typed)
    assert last_time.exhibits(first, work_of(first)) == [] and warnings_of(first) == []
    lab.finish(first)
    with days_later(9):
        again = lab.open(instrument, typed | ({"stamp_number": "NEW"} if "stamp_number" in typed else {}))
        assert set(changes_of(again)) == {0} and warnings_of(again) == []
        lab.enter(again, shifted(typed, column, by))
        ((_t, _then, _now, change, allowed, _badge),) = [row for row in table_of(again).rows if row[5]]
        assert float(change) == pytest.approx(kelvins, rel=0.02) and float(allowed) < abs(kelvins)
        (warning,) = warnings_of(again)
        assert first.number in warning and "at 1 of" in warning
        page = sign_in(lab.reviewer).get(lab.submit(again).get_absolute_url()).text
    assert "The instrument has moved since" in page and "Since the last calibration" in page


def test_last_times_errors_are_there_before_the_first_reading_and_cost_one_query(lab, django_assert_num_queries):
    first = lab.issued().session
    again = sessions.receive(lab.technician, first.instrument, Receipt(condition="Sound"), "")
    work = work_of(again)
    printed = [point["reported"]["error"] for point in first.submission.outcome.result["points"]]
    assert [row[1:3] for row in table_of(again).rows] == [[error, ""] for error in printed]
    with django_assert_num_queries(1):
        last_time.exhibits(again, work)


def test_the_allowance_comes_from_both_certificates(lab):
    first = lab.issued(changes={"thermometer.reading_fraction": "0.5"}).session
    again = lab.draft(changes={"thermometer.reading_fraction": "0.1"}, instrument=first.instrument)
    then, now = work_of(first).result["U"], work_of(again).result["U"]
    assert then > 1.2 * now
    assert float(table_of(again).rows[0][4]) == pytest.approx(math.hypot(then, now), abs=0.0006)


def test_an_adjustment_is_no_movement_but_what_was_found_before_it_is(lab):
    instrument, typed = lab.instrument("dkd-r-5-1"), readings.display(lab.random, (0, 50, 100))

    def adjusted(found_off_by, left_off_by):
        """The point at 50 °C is measured once more, before the adjustment."""
        as_found = {key: text for key, text in typed.items() if key.startswith("points.1.")}
        as_found |= shifted(typed, "points.1.indication", found_off_by)
        entries = typed | {key.replace("points.1.", "points.3."): text for key, text in as_found.items()}
        for row in range(3):
            entries |= shifted(typed, f"points.{row}.indication", left_off_by)
        return lab.open(instrument, entries | {"plan.nominal.3": "50", "plan.stage.3": "before"})

    lab.finish(lab.open(instrument, typed))
    with days_later(5):
        second = adjusted(found_off_by="0.01", left_off_by="-0.5")
        assert changes_of(second) == [0.01] and warnings_of(second) == []
        lab.finish(second)
    with days_later(10):
        third = adjusted(found_off_by="-0.2", left_off_by="-0.5")
        assert changes_of(third) == [0.3] and "by 0.3 K at 50.0 °C" in warnings_of(third)[0]
        lab.finish(third)
    table, plot = drift_of(list(instrument.sessions.that_count()))["exhibits"]
    assert [(row[0], row[3]) for row in table.rows] == [("50.0", "0.30")]
    assert [drift for _year, drift, _U in plot.traces[0].points] == pytest.approx([0, 0.01, 0.31])


def test_last_time_is_the_latest_earlier_work_that_counts_and_has_results(lab):
    instrument = lab.instrument("dlvn-303")
    _oldest, wanted, withdrawn = (lab.issued(instrument=instrument) for _ in range(3))
    issuing.withdraw(lab.reviewer, withdrawn, "A bad bath")
    lab.finish(lab.draft(changes={"inspection.bulb": "fail"}, instrument=instrument))
    lab.issued()  # another instrument
    with days_later(3):
        today = lab.issued(instrument=instrument)
    with days_later(6):
        lab.issued(instrument=instrument)
        amendment = issuing.amend(lab.technician, today, "The wrong day")
        lab.enter(amendment, {"performed_on": f"{today.performed_on + timedelta(days=1):%d/%m/%Y}"}, "The wrong day")
        for session in (today.session, amendment):
            assert wanted.session.number in show(table_of(session).title)


def test_ohms_are_not_compared_with_degrees(lab):
    instrument = lab.issued("dkd-r-5-1").instrument
    again = lab.open(instrument, readings.display(lab.random))
    assert last_time.exhibits(again, work_of(again)) == [] and warnings_of(again) == []


def test_a_new_owner_sees_nothing_of_the_former_owners_results(lab, sign_in):
    former = lab.issued().session
    instrument = audit.update(lab.manager, former.instrument, customer=lab.sample.customers["customer2"])
    again = lab.draft(changes=shifted(former.entries, "points.2.readings", "-0.12"), instrument=instrument)
    assert former.number in warnings_of(again)[0]
    lab.finish(again)
    owner, api = sign_in(lab.customer2), lab.api(lab.customer2)
    answers = [api.read(f"sessions/{again.pk}/{part}") for part in ("", "entries/", "result/", "worksheet/")]
    pages = (f"/portal/instruments/{instrument.pk}/", f"/portal/certificates/{again.certificate.pk}/")
    answers += [owner.get(address) for address in (*pages, again.get_absolute_url())]
    assert sum(answer.status_code == 200 for answer in answers) >= 3
    assert not [answer for answer in answers if former.number in answer.text or "has moved" in answer.text]

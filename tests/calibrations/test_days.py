"""The date and the performer are those of the measuring. Expected days are counted by hand from a Monday."""

from datetime import timedelta

import pytest
from dateutil.relativedelta import relativedelta
from django.utils import timezone
from lxml import etree

from accounts.models import Authorisation
from calibrations import days
from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import approved_work
from calibrations.entry.runs import Column
from calibrations.models import Session
from calibrations.services import entries, imports, mending, sessions
from calibrations.tracing import dependants_of
from certificates.documents.dcc import dcc_of
from certificates.documents.facts import with_dates
from certificates.documents.printing import html_of, pdf_of
from common import clock
from common.errors import ConflictError
from common.wording import show
from instruments.models import Hold, Receipt
from tests.documents import text_of

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = range(5)
SECOND_ROOM = {"days.temperature.0": "24,6", "days.humidity.0": "61"}


def day(weekday):
    """This Monday lies ten days back, so that every day of its week is past."""
    return timezone.localdate() + timedelta(days=weekday - 10)


def typed_day(weekday):
    return f"{day(weekday):%d/%m/%Y}"


def on(weekday):
    return clock.set_to(timezone.now() + timedelta(days=weekday - 10))


def opened(lab, run_with=None):
    with on(MONDAY):
        return sessions.receive(lab.technician, lab.instrument("dlvn-303"), Receipt(condition="Intact"), "", run_with)


def colleague(lab):
    with on(MONDAY):
        return lab.person("colleague", ["dlvn-303"], is_technician=True)


def two_days(lab, conditions=SECOND_ROOM):
    """The last point's readings are taken on Thursday, all else on Tuesday."""
    typed = lab.typed("dlvn-303")
    later = {key: typed.pop(key) for key in list(typed) if key.startswith("points.5.")}
    with on(TUESDAY):
        session = lab.open(lab.instrument("dlvn-303"), typed)
    with on(THURSDAY):
        lab.enter(session, later)
        lab.enter(session, conditions)
    return session


def blockers(session):
    session.refresh_from_db()
    return {notice.key: show(notice.text) for notice in Assessment(session).blockers()}


def test_a_run_opened_on_monday_is_dated_by_thursdays_first_reading(lab):
    lead, other = opened(lab), colleague(lab)
    member = opened(lab, lead)
    with on(TUESDAY):
        lab.enter(lead, {"plan.nominal.0": "20"})
    with on(THURSDAY):
        entries.save_all(other, member, {"points.0.readings.0": "20,03"})
    with on(FRIDAY):
        lab.enter(member, {"points.0.readings.0": "20,04"})
        lab.enter(member, {"points.0.readings.0": ""})
        lab.enter(member, {"points.0.readings.0": "20,05"})
    for session in Session.objects.filter(pk__in=[lead.pk, member.pk]):
        assert (days.days_of(session), session.performed_by) == ([day(THURSDAY)], other)


def test_readings_by_api_or_import_date_the_work_unless_a_date_was_sent(lab):
    other = colleague(lab)
    api, followed, stated, restated, imported = lab.api(other), *(opened(lab) for _ in range(4))

    def patch(session, values):
        path = f"sessions/{session.pk}/entries/"
        return api.send("patch", path, {"entries": values}, If_Match=api.read(path)["ETag"]).json()

    def append(session):
        body = {"series": {"points.0.readings": ["20.03"]}}
        return api.send("post", f"sessions/{session.pk}/readings/", body).json()

    with on(THURSDAY):
        for session in (followed, stated, restated, imported):
            lab.enter(session, {"plan.nominal.0": "20"})
        patch(stated, {"performed_on": typed_day(MONDAY), "performed_by": str(lab.technician.pk)})
        assert append(followed)["days"] == append(restated)["days"] == [str(day(THURSDAY))]
        patch(restated, {"performed_on": typed_day(THURSDAY)})
        field = Assessment(imported).layout.places["points.0.readings"].field
        attachment = entries.attach(other, imported, "log.csv", b"20.03")
        imports.import_series(other, attachment, [(Column(imported, field, ""), ["20.03"])])
    with on(FRIDAY):
        # A program written for one day must not be asked for a second day's conditions; it may state that day.
        assert append(followed)["days"] == [str(day(THURSDAY))]
        assert patch(followed, {"days.on.0": typed_day(FRIDAY)})["days"] == [str(day(THURSDAY)), str(day(FRIDAY))]
        assert append(restated)["days"] == [str(day(THURSDAY))]
        answer = append(stated)
    assert (answer["days"], answer["entries"]["performed_by"]) == ([str(day(MONDAY))], str(lab.technician.pk))
    imported.refresh_from_db()
    assert (imported.performed_on, imported.performed_by) == (day(THURSDAY), other)


def test_a_draft_of_release_1_keeps_its_date(lab):
    session = opened(lab)
    as_released = {"performed_on": typed_day(MONDAY), "performed_by": str(lab.technician.pk), "plan.nominal.0": "20"}
    Session.objects.filter(pk=session.pk).update(entries=as_released)
    entries.save_all(colleague(lab), session, {"points.0.readings.0": "20,03"})
    assert (days.days_of(session), session.performed_by) == ([day(MONDAY)], lab.technician)


def test_each_day_needs_its_conditions_within_the_procedures_limits(lab):
    session = two_days(lab, {})
    assert set(blockers(session)) == set(SECOND_ROOM)
    lab.enter(session, SECOND_ROOM | {"days.temperature.0": "35"})  # ĐLVN 303 §5 allows (23 ± 5) °C
    (deviation,) = (notice for notice in Assessment(session).notices if notice.kind == "deviation")
    assert deviation.key == "days.temperature.0" and f"on {typed_day(THURSDAY)} is 35 °C" in show(deviation.text)
    lab.enter(session, SECOND_ROOM | {"days.on.0": typed_day(TUESDAY)})
    assert "twice" in blockers(session)["days.on.0"]
    lab.enter(session, dict.fromkeys([*SECOND_ROOM, "days.on.0"], ""))
    lab.enter(session, {"points.5.readings.5": "50,07"})
    assert not blockers(session) and session.performed_on == day(TUESDAY)


def test_standards_and_performer_must_be_valid_on_every_day_at_submission_and_approval(lab):
    session = two_days(lab)
    bath = lab.standards["BATH-1"]

    def hold_on_the_first_day():
        return Hold.objects.create(standard=bath, since=day(TUESDAY), until=day(WEDNESDAY), reason="Leak")

    def authorise_from(weekday):
        Authorisation.objects.filter(user=lab.technician).update(valid_from=day(weekday))

    hold = hold_on_the_first_day()
    authorise_from(WEDNESDAY)
    assert set(blockers(session)) == {"standard.bath", "performed_by"}
    hold.delete()
    authorise_from(MONDAY)
    lab.submit(session)
    hold = hold_on_the_first_day()
    authorise_from(WEDNESDAY)
    with pytest.raises(ConflictError) as refusal:
        lab.approve(session)
    assert "Leak" in str(refusal.value) and f"on {show(day(TUESDAY))}. A manager" in str(refusal.value)
    hold.delete()
    authorise_from(MONDAY)

    lab.certify(bath, 10 - WEDNESDAY, stability=0.004, uniformity=0.006)
    with pytest.raises(ConflictError, match="added after submission"):
        lab.approve(session)
    mending.take_back(lab.technician, session)
    assert f"recalibrated on {show(day(WEDNESDAY))}" in blockers(session)["standard.bath"]


def test_documents_due_date_and_tracing_know_every_day(lab):
    session = lab.submit(two_days(lab))
    mending.take_back(lab.technician, session)
    lab.enter(session, {"points.5.readings.5": "50,07"}, "A reading was left on the paper")
    lab.finish(session)
    assert session.certificate.valid_until == day(THURSDAY) + relativedelta(months=24)  # ĐLVN 303's own interval

    facts, work = with_dates(session.snapshot.facts), approved_work(session)
    for kind in ("certificate", "record"):
        text = text_of(pdf_of(html_of(kind, facts, work)))
        assert f"{typed_day(TUESDAY)} – {typed_day(THURSDAY)}" in text
        assert f"{typed_day(TUESDAY)}: 23,1 °C; 56 %RH" in text and f"{typed_day(THURSDAY)}: 24,6 °C; 61 %RH" in text
    dcc = etree.fromstring(dcc_of(facts, work))
    period = [dcc.findtext(f".//{{*}}{end}PerformanceDate") for end in ("begin", "end")]
    assert period == [str(day(TUESDAY)), str(day(THURSDAY))]
    values = dcc.findall(".//{*}influenceCondition//{*}value")
    assert [value.text for value in values] == ["23.1", "0.56", "24.6", "0.61"]

    bath = lab.standards["BATH-1"]
    found = [weekday for weekday in range(5) if dependants_of(bath, day(weekday), day(weekday))]
    assert found == [TUESDAY, THURSDAY]

    amendment = sessions.copy_for_amendment(lab.technician, session, "A reading was left out")
    lab.enter(amendment, {"points.4.readings.5": "40,06"}, "From the paper")
    assert days.days_of(amendment) == [day(TUESDAY), day(THURSDAY)]

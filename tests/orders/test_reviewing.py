"""Reviewing many at once. Each guard of a single approval is tried on an item between two that are in order."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.urls import reverse

from accounts import audit
from accounts.models import User
from calibrations.models import Approval, Run, Session, Stamp, Submission
from calibrations.services import entries, review, sessions
from calibrations.signals import session_approved
from certificates.models import Certificate
from certificates.services import issuing
from common import clock, jobs, tasks
from common.models import Job
from instruments.models import Hold, Order, Receipt, ScopeLine
from instruments.services import standards
from orders import review_queue
from orders.services import reviewing
from tests.laboratory import PASSWORD

RUSHED = {"standing_hours": "6", "justification.standing-time": "The customer's line stands still"}


def order_of(lab, *members):
    number = f"T-{Order.objects.count() + 1}"
    order = Order.objects.create(number=number, token=number, customer=members[0].customer, received_by=lab.technician)
    Receipt.objects.filter(sessions__in=members).update(order=order)
    return order


def run_of(lab, *members):
    run = Run.objects.create()
    Session.objects.filter(pk__in=[session.pk for session in members]).update(run=run)
    return run


def ticking(*members, **more):
    form = {"decision": "approve", "password": PASSWORD, "ticked": [session.pk for session in members]}
    return form | {f"seen-{session.pk}": session.submission_id for session in members} | more


def decide(client, batch, form):
    return client.post(review_queue.address_of(batch), form, follow=True)


def refusals(response):
    return [str(message) for message in response.context["messages"] if message.level_tag == "error"]


def approved():
    return list(Session.objects.filter(status="approved", approval__isnull=False).order_by("pk"))


def ticked(response):
    return [int(pk) for pk in re.findall(r'name="ticked"\s+value="(\d+)"\s+checked', response.text)]


# Each of these gives a submitted session as the reviewer saw it, and then lets the guard's cause arise.


def with_own_reference(lab):
    reference = lab.add_standard("thermometer", "REF-2", {"maker_drift": 0.003}, days_ago=40, U=0.008)
    return lab.submit(lab.draft(changes={"standard.reference": str(reference.pk)})), reference


def not_authorised(lab):
    lab.reviewer.authorisations.filter(procedure="dlvn-303").update(valid_until=clock.today() - timedelta(days=1))
    return lab.submit(lab.draft())


def performed_by_the_reviewer(lab):
    session = lab.submit(lab.draft())
    Session.objects.filter(pk=session.pk).update(performed_by=lab.reviewer)
    return session


def edited_by_the_reviewer(lab):
    audit.update(lab.manager, lab.reviewer, is_technician=True)
    session = lab.submit(lab.draft())
    session.editors.add(lab.reviewer)
    return session


def submitted_anew(lab):
    seen = lab.submit(lab.draft())
    again = Session.objects.get(pk=seen.pk)
    review.return_to_draft(lab.reviewer, again, "Again")
    lab.submit(again)
    return seen


def returned_meanwhile(lab):
    seen = lab.submit(lab.draft())
    review.return_to_draft(lab.reviewer, Session.objects.get(pk=seen.pk), "Again")
    return seen


def result_not_ready(lab):
    session = lab.draft()
    sessions.submit(lab.technician, session)
    return Session.objects.get(pk=session.pk)


def standard_on_hold(lab):
    session, reference = with_own_reference(lab)
    standards.save_hold(lab.technician, Hold(standard=reference, reason="Dropped"))
    return session


def standard_corrected(lab):
    session, reference = with_own_reference(lab)
    audit.update(lab.manager, reference, maker_drift=0.02)
    return session


def standard_recalibrated(lab):
    session, reference = with_own_reference(lab)
    lab.certify(reference, days_ago=1, U=0.009)
    return session


def standards_certificate_withdrawn(lab):
    session, reference = with_own_reference(lab)
    reference.certificates.update(withdrawn=True)
    return session


def scope_changed(lab):
    session = lab.submit(lab.draft())
    audit.store(lab.manager, ScopeLine(procedure="dlvn-303", low=-40, high=420, cmc=0.5))
    return session


def performer_not_qualified(lab):
    session = lab.submit(lab.draft())
    lab.technician.authorisations.filter(procedure="dlvn-303").update(valid_until=clock.today() - timedelta(days=1))
    return session


def deviation_not_accepted(lab):
    return lab.submit(lab.draft(changes=RUSHED))


def amendment_changes_nothing(lab):
    certificate = lab.issued()
    audit.update(lab.technician, certificate.instrument, tag="T-2")
    amendment = lab.submit(issuing.amend(lab.technician, certificate, "A wrong tag"))
    audit.update(lab.technician, certificate.instrument, tag="")
    return amendment


def original_withdrawn(lab):
    certificate = lab.issued()
    audit.update(lab.technician, certificate.instrument, tag="T-2")
    amendment = lab.submit(issuing.amend(lab.technician, certificate, "A wrong tag"))
    issuing.withdraw(lab.manager, certificate, "The wrong bath")
    return amendment


GUARDS = {
    not_authorised: "not authorised to review",
    performed_by_the_reviewer: "another reviewer must approve",
    edited_by_the_reviewer: "another reviewer must approve",
    submitted_anew: "submitted anew",
    returned_meanwhile: "not awaiting review",
    result_not_ready: "not ready yet",
    standard_on_hold: "Dropped",
    standard_corrected: "corrected after submission",
    standard_recalibrated: "added after submission",
    standards_certificate_withdrawn: "has been withdrawn",
    scope_changed: "scope was changed",
    performer_not_qualified: "authoris",
    deviation_not_accepted: "Accept each deviation",
    amendment_changes_nothing: "nothing",
    original_withdrawn: "The wrong bath",
}


@pytest.mark.parametrize("cause", GUARDS, ids=lambda cause: cause.__name__)
def test_a_guard_stops_its_item_and_no_other(lab, sign_in, cause):
    lab.take_days(0, 0)
    before, after = (lab.submit(lab.draft("dlvn-244")) for _ in range(2))
    guarded = cause(lab)
    order = order_of(lab, before, guarded, after)
    response = decide(sign_in(lab.reviewer), order, ticking(before, guarded, after))
    (refusal,) = refusals(response)
    assert refusal.startswith(guarded.number) and GUARDS[cause] in refusal
    assert {before, after} <= set(approved()) and not Approval.objects.filter(session=guarded).exists()
    first, second = (Certificate.objects.get(session=session) for session in (before, after))
    assert second.sequence == first.sequence + 1


def test_work_of_another_release_that_todays_rules_refuse_is_stopped(lab, sign_in, monkeypatch):
    """tests/operations/test_upgrade.py has real work of release 0.1, and what is found in it."""
    old, new = (lab.submit(lab.draft()) for _ in range(2))
    monkeypatch.setattr(
        review.other_release, "obstacles", lambda submission, work: ["Old rules"] * (submission == old.submission)
    )
    (refusal,) = refusals(decide(sign_in(lab.reviewer), run_of(lab, old, new), ticking(old, new)))
    assert old.number in refusal and "Old rules" in refusal and approved() == [new]


def test_only_a_reviewer_decides(lab, sign_in):
    session = lab.submit(lab.draft())
    order, ticks = order_of(lab, session), [reviewing.Tick(session.pk, session.submission_id)]
    for user in (lab.technician, lab.manager, lab.customer):
        assert decide(sign_in(user), order, ticking(session)).status_code == 403
        with pytest.raises(PermissionDenied):
            reviewing.approve(user, order, ticks, PASSWORD)
        with pytest.raises(PermissionDenied):
            reviewing.return_to_draft(user, order, ticks, "No")
    assert Session.objects.get().status == "submitted"


def test_a_stamp_is_used_once_within_a_batch_and_a_double_click_issues_nothing_twice(lab, sign_in):
    first, twin, third = (lab.submit(lab.draft("dlvn-244", {"stamp_number": n})) for n in ("T 1", "t  1", "T 3"))
    client, order = sign_in(lab.reviewer), order_of(lab, first, twin, third)
    for _click in range(2):
        (refusal,) = refusals(decide(client, order, ticking(first, twin, third)))
        assert refusal.startswith(twin.number) and first.number in refusal
        assert approved() == [first, third] and Certificate.objects.count() == Stamp.objects.count() == 2


@pytest.mark.parametrize("batch_of", [order_of, run_of])
def test_an_item_from_outside_and_one_not_ticked_are_left_alone(lab, sign_in, batch_of):
    inside, not_ticked, outside = (lab.submit(lab.draft()) for _ in range(3))
    client, batch = sign_in(lab.reviewer), batch_of(lab, inside, not_ticked)
    batch_of(lab, outside)
    (refusal,) = refusals(decide(client, batch, ticking(outside, inside)))
    assert refusal == f"{outside.number}: It is not part of this order or run."
    assert refusals(decide(client, batch, ticking(outside, decision="return", reason="No"))) == [refusal]
    assert "Tick at least one" in decide(client, batch, ticking(ticked=["x", "9" * 30])).text
    assert approved() == [inside] and Session.objects.filter(status="submitted").count() == 2


def test_a_deviation_is_accepted_for_one_item_only(lab, sign_in):
    first, second = (lab.submit(lab.draft(changes=RUSHED)) for _ in range(2))
    form = ticking(first, second) | {f"accepted-{second.pk}": "standing-time"}
    (refusal,) = refusals(decide(sign_in(lab.reviewer), order_of(lab, first, second), form))
    assert refusal.startswith(first.number) and approved() == [second]


def test_a_wrong_password_keeps_the_ticks_of_what_was_seen_and_counts_once_towards_lockout(lab, sign_in, settings):
    same, changed = lab.submit(lab.draft(changes=RUSHED)), submitted_anew(lab)
    client, order = sign_in(lab.reviewer), order_of(lab, same, changed)
    form = ticking(same, changed, password="wrong") | {f"accepted-{same.pk}": "standing-time"}
    for _attempt in range(settings.AXES_FAILURE_LIMIT - 1):
        response = decide(client, order, form)
        assert "The password is wrong" in response.text and 'value="standing-time" checked' in response.text
        assert ticked(response) == [same.pk]
    assert decide(client, order, form).status_code == 429
    assert decide(client, order, form | {"password": PASSWORD}).status_code == 429
    assert not approved()


def test_the_password_is_checked_once_and_each_item_commits_by_itself(committed_lab, monkeypatch):
    lab, events = committed_lab, []
    members = [lab.submit(lab.draft()) for _ in range(2)]
    check = User.check_password

    def checking(user, password):
        events.append("password within a transaction" if connection.in_atomic_block else "password")
        return check(user, password)

    def approving(**_signal):
        events.append("approved")
        connection.on_commit(lambda: events.append("committed"))

    monkeypatch.setattr(User, "check_password", checking)
    session_approved.connect(approving)
    ticks = [reviewing.Tick(session.pk, session.submission_id) for session in members]
    try:
        reviewing.approve(lab.reviewer, order_of(lab, *members), ticks, PASSWORD)
    finally:
        session_approved.disconnect(approving)
    assert events == ["password", "approved", "committed", "approved", "committed"]


def test_some_are_returned_with_a_reason_but_not_work_that_was_not_seen(lab, sign_in):
    returned, kept, unseen = lab.submit(lab.draft()), lab.submit(lab.draft()), submitted_anew(lab)
    client, order = sign_in(lab.reviewer), order_of(lab, returned, kept, unseen)
    form = ticking(returned, unseen, decision="return", password="")
    assert decide(client, order, form).context["form"].errors.keys() == {"reason"}
    (refusal,) = refusals(decide(client, order, form | {"reason": "Check 20 °C"}))
    assert refusal.startswith(unseen.number) and "submitted anew" in refusal
    assert list(Session.objects.filter(status="draft").values_list("pk", "returned_because")) == [
        (returned.pk, "Check 20 °C")
    ]


def test_the_page_shows_what_each_items_own_page_would(lab, sign_in):
    lab.take_days(0, 0)
    known = lab.issued().instrument
    rushed = lab.draft(instrument=known, changes=RUSHED)
    entries.save_all(lab.technician, rushed, {"points.1.readings.0": "10,07"}, "Misread the scale")
    audit.update(lab.technician, rushed, note_to_reviewer="The bulb was cleaned")
    lab.submit(rushed)
    others = [lab.submit(lab.draft(code)) for code in ("dlvn-302", "dlvn-244")]
    sensor, (held, reference) = lab.submit(lab.draft("dkd-r-5-1")), with_own_reference(lab)
    standards.save_hold(lab.technician, Hold(standard=reference, reason="Dropped"))
    client, order = sign_in(lab.reviewer), order_of(lab, rushed, sensor, held, *others, result_not_ready(lab))
    response = client.post(
        reverse("review-order", args=[order.pk]), {"from_order": "", "items": sensor.receipt_id}, follow=True
    )
    assert ticked(response) == [sensor.pk]
    for text in (
        "You can approve 4 of 6.",
        "line stands still",
        "Misread the scale",
        "The bulb was cleaned",
        "Since the last calibration",
        "Dropped",
        "Tolerance ±0.350",  # IEC 60751, class A at 100 °C: 0.15 + 0.002 × 100
        "still being computed",
        f'href="{held.get_absolute_url()}"',
    ):
        assert text in response.text
    # The figures are those of the result of record, under their own temperatures.
    (table,) = [table for table in response.context["tables"] if table.rows[0][0].session == sensor]
    stored = Submission.objects.get(session=sensor).outcome.result["points"]
    ((_item, cells),) = table.rows
    assert [(point.t, cell.value, cell.U) for point, cell in zip(table.points, cells, strict=True)] == [
        (point["nominal"], point["reported"]["error"], point["reported"]["U_kelvin"]) for point in stored
    ]


def test_the_queue_groups_by_order_unless_a_run_spans_orders_and_the_next_is_offered(lab, sign_in):
    a1, a2, a3, b1, lone = (lab.submit(lab.draft(owner=owner)) for owner in ["customer"] * 3 + ["customer2"] * 2)
    order = order_of(lab, a1, a2, a3)
    order_of(lab, b1)
    run_of(lab, a1)
    shared = run_of(lab, a3, b1)
    groups = [(group.batch, group.sessions) for group in review_queue.waiting()]
    assert groups == [(order, [a1, a2]), (shared, [a3, b1]), (lone, [lone])]
    client = sign_in(lab.reviewer)
    assert f'href="/runs/{shared.pk}/review/"' in client.get(reverse("review-queue")).text
    for session in (a1, a2):
        session.editors.add(lab.reviewer)
    response = decide(client, shared, ticking(a3, b1, decision="return", reason="The bath drifted"))
    assert f"Review next: {lone.number}" in response.text


def test_certificates_are_rendered_before_records_and_the_progress_follows(lab, sign_in, monkeypatch):
    passed, failed = lab.submit(lab.draft()), lab.submit(lab.draft(changes={"inspection.bulb": "fail"}))
    client, order = sign_in(lab.reviewer), order_of(lab, passed, failed)
    Job.objects.all().delete()
    assert "Documents ready: 0 of 2" in decide(client, order, ticking(passed, failed)).text
    done = []
    for kind in ("certificate", "notice", "record"):
        monkeypatch.setitem(jobs._HANDLERS, kind, lambda target, kind=kind: done.append((kind, target)))
    as_queued = list(Job.objects.order_by("pk").values_list("pk", flat=True))
    jobs.run(as_queued[0])
    progress = f"{review_queue.address_of(order)}?progress"
    assert "Documents ready: 1 of 2" in client.get(progress).text and "data-rendering" in client.get(progress).text
    for job_id in as_queued:
        tasks.run_job(job_id)
    assert done == [("certificate", passed.pk), ("notice", failed.pk), ("record", passed.pk), ("record", failed.pk)]
    assert "Documents ready: 2 of 2" in client.get(progress).text and "data-rendering" not in client.get(progress).text

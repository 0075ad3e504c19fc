"""Each race runs twice: as the product is, and as a control with its lock taken away, which must go wrong."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection
from django.db.models.signals import pre_save

from calibrations.models import Approval, Session
from calibrations.services import entries, mending, review
from calibrations.services.entries import Edit
from certificates.models import Certificate
from common import transactions
from common.errors import ConflictError
from common.models import Counter
from operations.verification import Verification
from tests.laboratory import PASSWORD


@pytest.fixture(params=["locked", "control"])
def race(request, monkeypatch):
    """Runs the acts at once. A pause between reading and writing makes the race certain."""

    def pause(sender, **_):
        time.sleep(0.03 if sender in (Counter, Session, Approval) else 0)

    def run(acts, went_well):
        if request.param == "control":
            monkeypatch.setattr(transactions, "_lock", lambda: None)
            monkeypatch.setattr(transactions, "_SQLITE_QUEUE", nullcontext())
            if connection.vendor == "sqlite":
                monkeypatch.setitem(connection.settings_dict["OPTIONS"], "transaction_mode", "DEFERRED")
                monkeypatch.setitem(connection.settings_dict["OPTIONS"], "timeout", 0.2)
        start = threading.Barrier(len(acts))

        def act(step):
            try:
                connection.ensure_connection()
                start.wait()
                return step()
            except Exception as error:
                return error
            finally:
                connection.close()

        pre_save.connect(pause)
        with ThreadPoolExecutor(len(acts)) as pool:
            outcomes = list(pool.map(act, acts))
        pre_save.disconnect(pause)
        errors = [outcome for outcome in outcomes if isinstance(outcome, Exception)]
        # Without the lock, a service may also meet a state that it asserts to be impossible.
        assert all(isinstance(error, DatabaseError | ValidationError | AssertionError) for error in errors), errors
        assert (not errors and went_well(outcomes)) is (request.param == "locked"), errors

    run.is_control = request.param == "control"
    return run


def approving(lab, session):
    return lambda: review.approve(lab.reviewer, Session.objects.get(pk=session.pk), session.submission_id, PASSWORD)


def test_fifty_approvals_at_once_give_unique_gapless_numbers(committed_lab, race):
    lab, count = committed_lab, 8 if race.is_control else 50
    waiting = [lab.submit(lab.draft("dlvn-244")) for _ in range(count)]

    def went_well(_outcomes):
        return sorted(Certificate.objects.values_list("sequence", flat=True)) == list(range(1, count + 1)) and not list(
            Verification().faults()
        )

    race([approving(lab, session) for session in waiting], went_well)


def test_a_double_click_issues_once(committed_lab, race):
    session = committed_lab.submit(committed_lab.draft())
    race(
        [approving(committed_lab, session)] * 2,
        lambda outcomes: outcomes[0] == outcomes[1] and Certificate.objects.count() == 1,
    )


def test_two_people_never_overwrite_each_other(committed_lab, race):
    lab = committed_lab
    session, colleague = lab.draft(), lab.person("colleague", ["dlvn-303"], is_technician=True)

    def typing(person, own_cell, hours):
        edits = [Edit(own_cell, "0,055", [session.entries[own_cell]]), Edit("standing_hours", hours, ["26"])]
        return lambda: entries.save_entries(person, Session.objects.get(pk=session.pk), edits)

    def went_well(outcomes):
        stored = Session.objects.get(pk=session.pk).entries
        told = [saved.conflicts for saved in outcomes if saved.conflicts]
        return stored["points.0.readings.0"] == stored["points.0.readings.1"] == "0,055" and told == [
            {"standing_hours": stored["standing_hours"]}
        ]

    race(
        [typing(lab.technician, "points.0.readings.0", "30"), typing(colleague, "points.0.readings.1", "40")], went_well
    )


def test_a_submission_is_either_approved_or_taken_back(committed_lab, race):
    lab = committed_lab
    session = lab.submit(lab.draft())
    refusals = []

    def refusable(act):
        def attempt():
            try:
                act()
            except ConflictError as error:
                refusals.append(error)

        return attempt

    def went_well(_outcomes):
        ending = (Session.objects.get(pk=session.pk).status, Certificate.objects.count())
        return len(refusals) == 1 and ending in (("approved", 1), ("draft", 0))

    # Approval has more to check before it writes, so left to itself it would mostly come second.
    approval_writes = threading.Event()

    def hold_the_approval(**_):
        approval_writes.set()
        time.sleep(0.5)

    def take_back():
        assert approval_writes.wait(30)
        mending.take_back(lab.technician, Session.objects.get(pk=session.pk))

    pre_save.connect(hold_the_approval, sender=Approval)
    try:
        race([refusable(approving(lab, session)), refusable(take_back)], went_well)
    finally:
        pre_save.disconnect(hold_the_approval, sender=Approval)

"""An own thermometer's results become its standard's certificates and holds, whenever the two are linked."""

from datetime import timedelta

import pytest

from accounts.history import entries_of
from accounts.models import Laboratory
from calibrations.models import Session
from calibrations.tracing import chain_of, dependants_of
from certificates.services import consequences, issuing
from common import clock
from instruments.models import Hold, Standard
from instruments.services import standards
from operations.sample import readings

VERDICTS = {"pass": {"inspection.bulb": "pass"}, "fail": {"inspection.bulb": "fail"}}


class Story:
    """A glass thermometer of the laboratory's own. Days are counted from today."""

    def __init__(self, lab):
        self.lab, self.start = lab, clock.now()
        self.instrument = self.own_instrument()

    def own_instrument(self, procedure="dlvn-303"):
        own = self.lab.standards["SPRT-1"].instrument.customer
        (owner,) = [name for name, customer in self.lab.sample.customers.items() if customer == own]
        return self.lab.instrument(procedure, owner)

    def on(self, day):
        return clock.set_to(self.start + timedelta(days=day))

    def date(self, day):
        with self.on(day):
            return clock.today()

    def result(self, day, verdict):
        with self.on(day):
            return self.lab.finish(self.lab.draft(changes=VERDICTS[verdict], instrument=self.instrument))

    def amend(self, failed, changes):
        with self.on(20):
            self.lab.enter(amendment := issuing.amend_failure(self.lab.technician, failed, "A slip"), changes, "A slip")
            return self.lab.approve(self.lab.submit(amendment))

    def link(self, standard=None, to=..., serial="OWN-1"):
        standard = standard or Standard(kind="thermometer", name="Own", serial=serial, maker_drift=0.01)
        standard.instrument = self.instrument if to is ... else to
        return standards.save_standard(self.lab.manager, standard)

    def holds(self, standard):
        first = self.date(0)
        holds = standard.holds.order_by("pk")
        return [((hold.since - first).days, hold.until and (hold.until - first).days) for hold in holds]

    def authors(self, standard):
        """Who wrote its certificates and holds: all its history but the first entry, which made it."""
        return {entry.actor for entry in entries_of(standard).order_by("pk")[1:]}


@pytest.fixture
def story(lab):
    return Story(lab)


def numbers(standard):
    return [certificate.number for certificate in standard.history()]


@pytest.mark.parametrize(
    ("verdicts", "holds"),
    [("pass fail", [(2, None)]), ("fail fail pass fail pass", [(0, 4), (2, 4), (6, 8)])],
)
def test_linking_brings_each_pass_and_a_hold_from_each_fail_to_the_next_pass(story, verdicts, holds):
    results = [story.result(2 * turn, verdict) for turn, verdict in enumerate(verdicts.split())]
    standard = story.link()
    assert story.holds(standard) == holds and story.authors(standard) == {story.lab.manager}
    assert numbers(standard) == [session.certificate.number for session in results if session.verdict == "pass"]
    assert bool(standard.problem_on(story.date(9))) is verdicts.endswith("fail")
    failed = [session for session in results if session.verdict == "fail"]
    assert [hold.reason for hold in standard.holds.order_by("pk")] == [f"It failed calibration {s}." for s in failed]


def test_an_amended_fail_brings_no_hold_and_a_withdrawn_pass_ends_none(story):
    passed = story.amend(story.result(0, "fail"), VERDICTS["pass"])
    story.result(2, "fail")
    issuing.withdraw(story.lab.reviewer, story.result(4, "pass").certificate, "A bad bath")
    standard = story.link()
    assert (numbers(standard), story.holds(standard)) == ([passed.certificate.number], [(2, None)])
    certificate = standard.certificates.get()
    assert (certificate.calibrated_on, certificate.valid_until) == (story.date(0), passed.certificate.valid_until)
    assert (certificate.issuer, certificate.in_house) == (Laboratory.current().name, True)
    assert float(passed.submission.outcome.result["reported"]["U"]) == certificate.U


def test_a_linked_standards_hold_follows_the_amendments_of_its_fail(story):
    standard = story.link()
    failed = story.result(3, "fail")
    failed = story.amend(failed, {"performed_on": f"{story.date(2):%d/%m/%Y}"})
    failed = story.amend(failed, {"location": "Room 2"})
    assert story.holds(standard) == [(2, None)]
    story.amend(failed, VERDICTS["pass"])
    assert story.holds(standard) == [(2, 2)] and story.authors(standard) == {story.lab.reviewer}
    assert [entry.reason for entry in entries_of(standard)].count("A slip") == 2


def test_withdrawing_the_pass_that_ended_a_hold_puts_it_back(story):
    before, failed, after, last = (story.result(2 * n, v) for n, v in enumerate(("pass", "fail", "pass", "pass")))
    standard, manager = story.link(), story.lab.manager
    issuing.withdraw(manager, last.certificate, "A bad bath")
    assert story.holds(standard) == [(2, 4)]
    issuing.withdraw(manager, after.certificate, "A bad bath")
    assert story.holds(standard) == [(2, 4), (4, None)] and numbers(standard) == [before.certificate.number]
    again = standard.holds.latest("pk")
    assert (again.reason, Session.objects.get(pk=failed.pk).hold) == (f"It failed calibration {failed}.", again)
    assert "A bad bath" in [entry.reason for entry in entries_of(standard)]
    assert story.authors(standard) == {manager}


def test_a_withdrawal_adds_no_hold_beside_an_open_one_nor_for_a_pass_before_the_fail(story):
    standard, manager = story.link(), story.lab.manager
    before, _failed, after = (story.result(0, verdict) for verdict in ("pass", "fail", "pass"))
    issuing.withdraw(manager, after.certificate, "A bad bath")
    hold = standard.holds.get()
    hold.until = story.date(3)
    standards.save_hold(manager, hold)
    issuing.withdraw(manager, before.certificate, "A bad bath")
    assert story.holds(standard) == [(0, 3)]


def test_a_standard_linked_anew_has_only_its_present_instruments_certificates(story):
    _failed, passed = story.result(0, "fail"), story.result(2, "pass")
    standard = story.link()
    outside = story.lab.certify(standard, days_ago=50, U=0.05)
    story.link(standard, to=(other := story.own_instrument()))
    assert numbers(standard) == [outside.number]
    reasons = [entry.reason for entry in entries_of(standard)]
    assert f"The standard is now linked to {other}." in reasons
    story.link(standard)
    assert numbers(standard) == [outside.number, passed.certificate.number] and story.holds(standard) == [(0, 2)]
    assert standard.certificates.count() == 2 and story.authors(standard) == {story.lab.manager}


def test_linking_again_lifts_no_hold_that_a_manager_left_standing(story):
    standard = story.link()
    story.result(0, "fail")
    story.result(2, "pass")
    story.link(story.link(standard, to=None))
    assert story.holds(standard) == [(0, None)]
    assert standard.certificates.get().version == 1


def test_a_second_standard_gets_the_history_and_work_with_the_first_stays_traced(story):
    lab, passed = story.lab, story.result(0, "pass")
    first = story.link()
    with story.on(1):
        work = lab.open(lab.instrument("dkd-r-5-1"), readings.display(lab.random, (10, 20, 40)))
        lab.enter(work, {"standard.reference": str(first.pk)})
        lab.submit(work)
    story.result(2, "fail")
    story.link(first, to=None)
    second = story.link(serial="OWN-2")
    assert (numbers(second), story.holds(second)) == ([passed.certificate.number], [(2, None)])
    assert passed in [link.session for link in chain_of(work.submission)]
    reference = Standard.objects.get(pk=passed.entries["standard.reference"])
    assert work in [found.session for found in dependants_of(reference, story.date(0), story.date(0))]
    issuing.withdraw(lab.reviewer, passed.certificate, "A bad bath")
    assert numbers(first) == numbers(second) == []


def test_only_a_pass_with_usable_figures_ends_a_hold_and_it_serves_a_year(story):
    lab, sensor = story.lab, story.own_instrument("dkd-r-5-1")
    failed = lab.draft("dkd-r-5-1", instrument=sensor)
    lab.enter(failed, {key: "fail" for key in failed.entries if key.startswith("inspection.")})
    lab.finish(failed)
    for day, changes in ((1, {"curve": ""}), (2, {})):
        with story.on(day):
            lab.finish(lab.draft("dkd-r-5-1", changes, instrument=sensor))
    standard = story.link(to=sensor)
    day = story.date(2)
    assert story.holds(standard) == [(0, 2)]
    assert standard.certificates.get().valid_until - day in (timedelta(365), timedelta(366))


@pytest.mark.parametrize(("certified_on_day", "holds"), [(2, [(2, None)]), (3, [])])
def test_a_fail_that_the_first_release_overlooked_gets_its_hold(story, certified_on_day, holds):
    story.result(2, "fail")
    standard = story.link()
    assert consequences.hold_standards_linked_after_a_fail() == []
    Session.objects.update(hold=None)
    Hold.objects.filter(standard=standard).delete()
    with story.on(certified_on_day):
        story.lab.certify(standard, U=0.05)
    assert consequences.hold_standards_linked_after_a_fail() == list(standard.holds.all())
    assert story.holds(standard) == holds

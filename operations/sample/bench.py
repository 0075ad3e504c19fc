"""Taking a sample session through the services, as its people would."""

from collections.abc import Mapping
from datetime import timedelta
from random import Random

from calibrations.entry.assessment import Assessment
from calibrations.models import Session
from calibrations.procedures.blocks import checklist_offers
from calibrations.services import entries, review, sessions
from common import clock, jobs
from common.models import Job
from instruments.models import Instrument, Receipt
from instruments.services import register
from operations.sample import readings
from operations.sample.laboratory import Sample

_ROLES = {"resistor_bath": "BATH-RS", "bath": "BATH-1", "meter": "OHM-1", "readout": "IND-1"}


class Bench:
    def __init__(self, sample: Sample, seed: int = 302) -> None:
        self.sample, self.random = sample, Random(seed)
        self.technician, self.reviewer = sample.users["technician"], sample.users["reviewer"]
        self.take_days(0, 0)

    def take_days(self, to_submit: int, to_approve: int) -> None:
        """From now on, work is submitted and approved so many days after the clock's."""
        self.submitted_after, self.approved_after = timedelta(days=to_submit), timedelta(days=to_approve)

    def open(self, instrument: Instrument, typed: Mapping[str, str], run_with: Session | None = None) -> Session:
        receipt = Receipt(
            condition="Nguyên vẹn, đủ phụ kiện", received_on=clock.today() - timedelta(days=self.random.randint(2, 6))
        )
        session = sessions.receive(self.technician, instrument, receipt, instrument.procedure, run_with)
        entries.save_all(self.technician, session, typed)
        assessment = Assessment(session)
        chosen = {f"standard.{role}": str(self.sample.standards[serial].pk) for role, serial in _ROLES.items()}
        answers = {
            key: text
            for step in assessment.layout.steps
            for offer in checklist_offers(step, assessment.inputs)
            for key, text in offer.changes.items()
        }
        entries.save_all(
            self.technician,
            session,
            answers | {key: pk for key, pk in chosen.items() if key in assessment.layout.places},
        )
        return session

    def sprt(self, instrument: Instrument, R_TPW: float) -> Session:
        return self.open(instrument, readings.sprt(self.random, R_TPW, self.sample.resistor_value))

    def submit(self, session: Session) -> Session:
        with clock.set_to(clock.now() + self.submitted_after):
            submission = sessions.submit(self.technician, session)
            jobs.run(Job.objects.get(kind="evaluate", target=submission.pk).pk)
        session.refresh_from_db()
        return session

    def approve(self, session: Session) -> Session:
        accepted = [deviation.code for deviation in Assessment(session).work.deviations()]
        with clock.set_to(clock.now() + self.approved_after):
            review.approve(self.reviewer, session, session.submission_id or 0, self.sample.password, accepted)
        return session

    def finish(self, session: Session) -> Session:
        self.approve(self.submit(session))
        with clock.set_to(clock.now() + self.approved_after):
            register.hand_back(self.technician, session.instrument)
        return session

"""Keeping an instrument's record in step with the probes that it was last calibrated with."""

from accounts import audit
from accounts.models import User
from calibrations.channel_results import probes_of
from calibrations.models import Session, Status
from instruments.models import Instrument
from instruments.models.channels import LONGEST_PROBE
from metrology.report import Result


def record_probes(actor: User, session: Session, result: Result) -> None:
    """Put the probes of an approved session into its instrument's record, unless something later is known."""
    probes = probes_of(result)
    if not probes:
        return
    approved = Session.objects.filter(instrument=session.instrument_id, status=Status.APPROVED)
    if approved.filter(amends=None, performed_on__gt=session.performed_on).exists():
        return
    original = session.amends.submission if session.amends else None
    as_amended = probes_of(original.outcome.result) if original else {}

    instrument = Instrument.objects.get(pk=session.instrument_id)
    channels = []
    for channel in instrument.channels:
        name, recorded = channel["name"], channel["probe"]
        probe = probes.get(name, "")
        # An amendment corrects its original, but says nothing of a probe that was recorded since.
        is_overtaken = as_amended.get(name, recorded) != recorded
        is_taken = 0 < len(probe) <= LONGEST_PROBE and not is_overtaken
        channels.append({"name": name, "probe": probe if is_taken else recorded})
    if channels != instrument.channels:
        audit.update(actor, instrument, session.number, channels=channels)

"""Frozen work beside the same entries under today's rules (ISO/IEC 17025 §7.10): what differs, why, and how badly."""

from calibrations.recheck.causes import reasons
from calibrations.recheck.printed import Change, blockers, changes
from calibrations.recheck.severity import Severity, weigh

__all__ = ["Change", "Severity", "blockers", "changes", "reasons", "weigh"]

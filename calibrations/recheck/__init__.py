"""Frozen work beside the same entries under today's rules (ISO/IEC 17025 §7.10): what differs, why, and how badly."""

from calibrations.recheck.causes import reasons
from calibrations.recheck.printed import Change, blockers, changes

__all__ = ["Change", "blockers", "changes", "reasons"]

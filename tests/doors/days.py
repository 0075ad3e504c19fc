"""Mending a session, and its note and files."""

RULES = {"T": "session-change take-back session-note session-attach"}
API_RULES = {"/T": "sessions-change sessions-take-back", "TRM/T": "sessions-note"}

"""How the apps above hear of a change here. Receivers run inside the change's transaction."""

from django.dispatch import Signal

session_approved = Signal()
"""Sent with `approval`. Issuing answers it, so that approval and number stand or fall together."""

amendment_examined = Signal()
"""Sent with `session` and `work`. Issuing knows what was printed, and answers why it can't be issued, or with ""."""

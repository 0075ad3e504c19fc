"""How the apps above hear of a change here. Receivers run inside the change's transaction."""

from django.dispatch import Signal

standard_linked = Signal()
"""A standard now stands for an instrument that is calibrated in-house. Sent with `standard` and `actor`."""
instrument_changed = Signal()
"""Someone edited an instrument, perhaps its interval or earlier dates. Sent with `instrument` and `actor`."""
instruments_renamed = Signal()
"""The words that they are found by have changed. Sent with `instruments`, a queryset."""

subcontracted_changed = Signal()
"""A subcontractor's `certificate` was recorded, corrected or withdrawn."""

"""This app's owed work. Celery runs it through `common.tasks.run_job`; importing it here registers it."""

from calibrations.services.review import compute_outcome
from calibrations.studies import carry_out

__all__ = ["carry_out", "compute_outcome"]

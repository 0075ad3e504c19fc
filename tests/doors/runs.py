"""Who may see a run, and who may work on it."""

from calibrations.services import runs
from instruments.models import Receipt
from instruments.services import register

RULES = {"TRM": "runs run-page", "T": "work-start run-step run-save run-common run-submit"}
API_RULES = {"TRM/T": "runs-list runs-entries", "TRM/": "runs-detail runs-table", "/T": "runs-items runs-submit"}


def ids(world, lab):
    items = [
        register.save_receipt(lab.technician, Receipt(instrument=lab.instrument("dkd-r-5-1"), condition="Intact"))
        for _ in range(2)
    ]
    return {"run": runs.start(lab.technician, items).runs[0].pk}

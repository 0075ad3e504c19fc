from calibrations.models import Run
from instruments.models import Order

RULES = {"R": "review-order review-run", "TRM": "review-queue"}
API_RULES = {}


def ids(world, lab):
    """Only what no other feature has made: theirs have more in them."""
    made = {}
    if "order" not in world.ids:
        customer = world.draft.customer
        made["order"] = Order.objects.create(number="R-1", customer=customer, received_by=lab.technician, token="r").pk
    if "run" not in world.ids:
        made["run"] = Run.objects.create().pk
    return made

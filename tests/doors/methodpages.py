"""Staff read the laboratory's own methods, and managers define them."""

from accounts.models import Method
from accounts.services.methods import save_method
from accounts.starting_methods import THERMOCOUPLE

RULES = {"TRM": "methods method", "M": "method-*"}
API_RULES = {"TRM/M": "methods-list methods-detail", "/M": "methods-editions methods-retire"}


def ids(world, lab):
    return {"method": save_method(lab.manager, Method(code="qt-09", definition=THERMOCOUPLE)).pk}

from tests.orders.building import order_of

RULES = {}
API_RULES = {}


def ids(world, lab):
    world.order = order_of(lab, 2, points=[0, 100], tolerance_class="A", rule="simple")
    return {"order": world.order.pk}

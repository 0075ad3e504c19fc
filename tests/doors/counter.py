from instruments.models import Order
from orders.services import photographs
from tests.orders.building import order_of, picture

RULES = {
    "*": "order-progress",
    "TRM": "orders order order-tags photograph",
    "TRMc": "order-receipt",
    "TM": "order-new order-customer-advice order-scope-advice order-paste order-edit order-add order-item "
    "order-item-remove photograph-new photograph-remove",
}
API_RULES = {
    "TRMC/TM": "orders-list",
    "TRMc/TM": "orders-detail",
    "TRMc/": "orders-receipt",
    "TRM/": "orders-tags",
    "/TM": "orders-items orders-remove-item",
}


def ids(world, lab):
    world.order = order_of(lab, 2, points=[0, 100], tolerance_class="A", rule="simple")
    # One token serves every public address of the world.
    Order.objects.filter(pk=world.order.pk).update(token=world.certificate.token)
    file = photographs.keep(lab.technician, photographs.picture_of("plate.jpg", picture((40, 30))))
    photograph = photographs.attach(lab.technician, world.draft.receipt, file)
    return {"order": world.order.pk, "item": world.order.items.first().pk, "photograph": photograph.pk}

from orders.services import handing_back
from tests.orders.building import order_of

RULES = {
    "TM": "order-hand-back order-undo-hand-back order-close-items order-reopen-items",
    "TRMc": "order-documents hand-over-slip",
    "C": "portal-orders",
    "c": "portal-order",
}
API_RULES = {
    "/TM": "orders-hand-back orders-undo-hand-back orders-close-items orders-reopen-items",
    "TRMc/": "orders-documents hand-overs-detail hand-overs-slip",
    "TRMC/": "hand-overs-list",
}


def ids(world, lab):
    order = order_of(lab, 1)
    hand_over, _done = handing_back.hand_back(lab.technician, order, "Người nhận mẫu", [], [order.items.get().pk])
    return {"hand-over": hand_over.pk}

from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save


class OrdersConfig(AppConfig):
    name = "orders"

    def ready(self) -> None:
        from calibrations.models import Session
        from certificates.services.letters import result_ready
        from instruments.models import Receipt
        from instruments.signals import subcontracted_changed
        from orders.services import telling

        # An order is complete once its last open item is settled, through whichever page or route that happens.
        result_ready.connect(telling.tell_if_complete)
        subcontracted_changed.connect(telling.subcontracted_changed)
        post_save.connect(telling.item_changed, Receipt)
        post_delete.connect(telling.item_changed, Receipt)
        post_save.connect(telling.session_changed, Session)

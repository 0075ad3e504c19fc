from django.urls import path

from orders.views import handing_back, portal

urlpatterns = [
    path("orders/<int:pk>/hand-back/", handing_back.hand_back, name="order-hand-back"),
    path("orders/<int:pk>/undo-hand-back/", handing_back.undo_hand_back, name="order-undo-hand-back"),
    path("orders/<int:pk>/close-items/", handing_back.close, name="order-close-items"),
    path("orders/<int:pk>/reopen-items/", handing_back.reopen, name="order-reopen-items"),
    path("orders/<int:pk>/documents/", handing_back.documents, name="order-documents"),
    path("hand-overs/<int:pk>/slip/", handing_back.slip, name="hand-over-slip"),
    path("portal/orders/", portal.order_list, name="portal-orders"),
    path("portal/orders/<int:pk>/", portal.order_page, name="portal-order"),
]

from django.urls import path

from orders.views import counter, receiving

urlpatterns = [
    path("orders/", counter.order_list, name="orders"),
    path("orders/new/", receiving.new_order, name="order-new"),
    path("orders/new/customer/", receiving.customer_advice, name="order-customer-advice"),
    path("orders/new/scope/", receiving.scope_advice, name="order-scope-advice"),
    path("orders/new/paste/", receiving.paste, name="order-paste"),
    path("orders/<int:pk>/", counter.order_page, name="order"),
    path("orders/<int:pk>/edit/", counter.edit_order, name="order-edit"),
    path("orders/<int:pk>/add/", receiving.add_to_order, name="order-add"),
    path("orders/<int:pk>/receipt/", counter.receipt, name="order-receipt"),
    path("orders/<int:pk>/tags/", counter.tags, name="order-tags"),
    path("orders/<int:pk>/items/<int:item>/", counter.edit_item, name="order-item"),
    path("orders/<int:pk>/items/<int:item>/remove/", counter.remove_item, name="order-item-remove"),
    path("photographs/new/", receiving.upload_photograph, name="photograph-new"),
    path("photographs/<int:pk>/", counter.photograph, name="photograph"),
    path("photographs/<int:pk>/remove/", counter.remove_photograph, name="photograph-remove"),
    path("progress/<slug:token>/", counter.progress, name="order-progress"),
]

from django.urls import path

from orders.views import counter

urlpatterns = [
    path("orders/<int:pk>/", counter.order_page, name="order"),
]

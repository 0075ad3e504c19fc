from django.urls import URLPattern, URLResolver, include, path

from orders.api import managing as api
from orders.views import managing, merging

urlpatterns: list[URLPattern | URLResolver] = [
    path("board/", managing.board_page, name="board"),
    path("board/assign/", managing.assign_on_board, name="board-assign"),
    path("orders/<int:pk>/assign/", managing.assign_in_order, name="order-assign"),
    path("report/", managing.report_page, name="report"),
    path("customers/<int:pk>/merge/", merging.merge_customers, name="customer-merge"),
    path("instruments/<int:pk>/merge/", merging.merge_instruments, name="instrument-merge"),
    path("api/v1/", include(api.urlpatterns)),
]

"""The list of orders, and an order's page."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import Request, allow
from accounts.models import STAFF
from instruments.models import Order


@allow(*STAFF)
def order_page(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    items = list(order.items.select_related("instrument").prefetch_related("sessions").order_by("pk"))
    return render(request, "orders/order.html", {"title": order.number, "order": order, "items": items})

"""What the counter prints: the customer's receipt, and a tag for each item."""

from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from accounts.models import Laboratory
from certificates.documents.printing import logo_of, pdf_of, qr_code
from instruments.models import Order
from orders.lines import lines_of


def _printed(template: str, order: Order, **context: Any) -> bytes:
    with translation.override("vi"):
        return pdf_of(render_to_string(template, {"order": order, **context}))


def receipt_pdf(order: Order) -> bytes:
    """In both languages. Its QR code leads to the order's progress."""
    laboratory, lines = Laboratory.current(), lines_of(order)
    return _printed(
        "orders/documents/receipt.html",
        order,
        laboratory=laboratory,
        logo=logo_of(laboratory.logo_id),
        qr=qr_code(laboratory.url(reverse("order-progress", args=[order.token]))),
        with_qr=True,
        lines=lines,
        is_partly_outside_scope=any(line.outside_scope for line in lines),
    )


def tags_pdf(order: Order, on_a_sheet: bool = True) -> bytes:
    """On the same stock as calibration labels. A tag names no customer; its QR code opens the order for staff."""
    qr = qr_code(Laboratory.current().url(order.get_absolute_url()))
    return _printed("orders/documents/tags.html", order, lines=lines_of(order), qr=qr, on_a_sheet=on_a_sheet)

"""An order of Pt100s that shared a bath and await review, for the browser and the benchmark."""

import secrets

from instruments.models import Order, Receipt
from operations.sample import readings

POINTS = (0, 50, 100)
OUT_OF_CLASS = 100.17
"""R0 in ohms: 0.17 Ω at 0.39 Ω/K is 0.43 K, and class A allows 0.15 K at 0 °C."""


def submitted_order(lab, count=8, changes=()):
    """Return the order and its sessions. The second sensor is out of class A; `changes` go to the first."""
    members = []
    for position in range(count):
        R0 = OUT_OF_CLASS if position == 1 else 99.98 + 0.006 * position
        typed = readings.pt100(lab.random, R0, POINTS) | {"curve": "", "standard.reference": str(lab.reference.pk)}
        if members:
            typed = {key: text for key, text in typed.items() if ".reference" not in key}
        instrument = lab.instrument("dkd-r-5-1", name="Pt100")
        members.append(lab.open(instrument, typed, members[0] if members else None))
    if changes:
        lab.enter(members[0], changes)
    for session in members:
        session.refresh_from_db()
        lab.submit(session)
    number = f"T-{Order.objects.count() + 1}"
    order = Order.objects.create(
        number=number, token=secrets.token_urlsafe(16), customer=members[0].customer, received_by=lab.technician
    )
    Receipt.objects.filter(sessions__in=members).update(order=order)
    return order, members

"""Orders for tests."""

from io import BytesIO

from PIL import Image

from instruments.models import Order, Receipt
from orders.services.receiving import receive_order


def order_of(lab, count, procedure="dkd-r-5-1", owner="customer", **agreed):
    """An order of so many new instruments, with no session yet.

    `agreed` are fields of each item (points, tolerance_class, rule, …) or of the order (promised_on, site, …).
    """
    instruments = [lab.instrument(procedure, owner) for _ in range(count)]
    of_order = {field.name for field in Order._meta.fields}
    particulars = {name: agreed.pop(name) for name in of_order & agreed.keys()}
    items = [Receipt(instrument=instrument, **{"condition": "Intact"} | agreed) for instrument in instruments]
    return receive_order(lab.technician, Order(customer=instruments[0].customer, **particulars), items)


def picture(size, turned=False):
    """A JPEG of noise, which compresses as badly as a photograph. `turned`: the phone was held upright."""
    exif = Image.Exif()
    exif[0x010F] = "Example Phone"
    exif[0x0112] = 6 if turned else 1
    saved = BytesIO()
    Image.effect_noise(size, 40).convert("RGB").save(saved, "JPEG", quality=90, exif=exif)
    return saved.getvalue()

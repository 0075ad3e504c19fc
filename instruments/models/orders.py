"""An order: the instruments that a customer brought together. Each of its items is a `Receipt`."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User, check_period
from common import clock
from common.models import StoredFile, Versioned
from common.text import fold
from instruments.models.register import Customer, Receipt


class Order(Versioned):
    unaudited = ("search_text", "token")

    number = models.CharField(_("Order number"), max_length=60, unique=True, editable=False)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="orders", verbose_name=_("Customer"))
    contact = models.CharField(_("Contact person"), max_length=150, blank=True)
    phone = models.CharField(_("Phone"), max_length=50, blank=True)
    email = models.EmailField(_("E-mail"), blank=True)
    reference = models.CharField(_("Customer's reference"), max_length=100, blank=True)
    received_on = models.DateField(_("Received on"), default=clock.today, db_index=True)
    received_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", editable=False, verbose_name=_("Received by")
    )
    promised_on = models.DateField(_("Promised for"), null=True, blank=True)
    on_site = models.BooleanField(_("The work is done at the customer's site"), default=False)
    site = models.CharField(_("Place of work"), max_length=300, blank=True)
    note = models.TextField(_("Note"), max_length=2000, blank=True)
    token = models.CharField(max_length=40, unique=True, editable=False)
    """In the receipt's QR code."""
    told_on = models.DateField(_("Customer told on"), null=True, blank=True, editable=False)
    search_text = models.TextField(editable=False, blank=True)

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    def derive(self) -> None:
        self.search_text = fold(self.number, self.reference, self.contact, self.customer.name)

    def clean(self) -> None:
        if self.received_on and self.received_on > clock.today():
            raise ValidationError({"received_on": _("This date lies in the future.")})
        check_period(self.received_on, self.promised_on, "promised_on")


class HandOver(Versioned):
    """One occasion on which items of an order left the laboratory."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="hand_overs", verbose_name=_("Order"))
    on = models.DateField(_("Handed back on"), default=clock.today)
    to = models.CharField(_("Handed to"), max_length=150)
    by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("Handed back by"))
    note = models.CharField(_("Note"), max_length=500, blank=True)

    def __str__(self) -> str:
        return f"{self.order} · {self.to}"

    @property
    def page(self) -> Order:
        return self.order


class Photograph(Versioned):
    """An item as it was received."""

    receipt = models.ForeignKey(Receipt, models.PROTECT, related_name="photographs", verbose_name=_("Receipt"))
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("Photograph"))

    def __str__(self) -> str:
        return str(self.receipt)

    @property
    def page(self) -> models.Model:
        return self.receipt.page

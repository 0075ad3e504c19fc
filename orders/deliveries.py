"""What leaves with an order's instruments: the slip, and the certificates with their labels."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.models import Laboratory, User
from certificates.documents import archives, labels
from certificates.documents.printing import logo_of, pdf_of
from common import clock
from common.downloads import PDF, download, download_spooled
from common.errors import ConflictError
from instruments.models import HandOver, Order
from orders.results import ItemResult, results_of

LABELS_FILE = "tem-labels.pdf"
MISSING_FILE = "CON-THIEU-still-to-come.txt"


def slip(hand_over: HandOver) -> HttpResponse:
    """Return the slip that both sides sign, as a PDF in both languages."""
    laboratory, order = Laboratory.current(), hand_over.order
    results = results_of(order)
    context = {
        "laboratory": laboratory,
        "logo": logo_of(laboratory.logo_id),
        "order": order,
        "hand_over": hand_over,
        "results": [result for result in results if result.item.hand_over_id == hand_over.pk],
        "staying": [result for result in results if result.item.returned_on is None],
        "today": clock.today(),
    }
    with translation.override("vi"):
        html = render_to_string("orders/slip.html", context)
    return download(f"{order}-ban-giao-{hand_over.pk}.pdf", pdf_of(html), PDF)


def _files(results: Sequence[ItemResult], with_labels: bool) -> archives.Files:
    to_label = []
    for result in results:
        if result.elsewhere:
            yield archives.subcontractors_file(result.elsewhere)
        if result.document is None:
            continue
        # As stored, a file each: joining them into one PDF would break their signatures.
        yield result.document.file.name, result.document.file.data
        if with_labels and result.certificate and labels.may_be_labelled(result.certificate):
            to_label.append(result.certificate)
    if to_label:
        yield LABELS_FILE, labels.labels_pdf(to_label, on_a_sheet=True)
    if missing := [result.name for result in results if not result.is_settled]:
        heading = "Chưa có tài liệu của / The documents of these are still to come:"
        yield MISSING_FILE, "\r\n".join([heading, *missing, ""]).encode("utf-8-sig")


def documents(reader: User, order: Order) -> HttpResponseBase:
    """Return a ZIP of the order's certificates and notices of failure. Only staff get the labels."""
    results = results_of(order)
    if not any(result.has_document for result in results):
        raise ConflictError(_("This order has no certificate or notice yet. Each is made shortly after approval."))
    return download_spooled(f"{order}.zip", archives.zipped(_files(results, reader.is_staff)), "application/zip")

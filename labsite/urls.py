from django.urls import include, path
from django.views.generic import TemplateView
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.routers import SimpleRouter

from accounts.access import ANYONE, allow
from accounts.api import resources as accounts
from accounts.api.methods import Methods
from calibrations.api import tools
from certificates import api as certificates
from certificates.rechecks.api import Rechecks
from certificates.subcontracted.api import SubcontractorCertificates
from instruments import api as instruments
from instruments.registers.api import Imports
from operations import api as operations
from orders.api import orders
from orders.api.handing_back import HandOvers
from orders.api.runs import Runs

router = SimpleRouter()
for prefix, resource in {
    "sessions": certificates.SessionsWithDocuments,
    "certificates": certificates.Certificates,
    "subcontractor-certificates": SubcontractorCertificates,
    "rechecks": Rechecks,
    "customers": instruments.Customers,
    "instruments": instruments.Instruments,
    "receipts": orders.ReceiptsWithPhotographs,
    "orders": orders.Orders,
    "hand-overs": HandOvers,
    "runs": Runs,
    "requests": instruments.Requests,
    "standards": instruments.Standards,
    "standard-certificates": instruments.StandardCertificates,
    "checks": instruments.Checks,
    "holds": instruments.Holds,
    "scope": instruments.Scope,
    "methods": Methods,
    "studies": tools.Studies,
    "templates": tools.Templates,
    "users": accounts.Users,
    "authorisations": accounts.Authorisations,
    "cards": accounts.Cards,
    "laboratory": accounts.Laboratories,
    "audit": accounts.AuditEntries,
}.items():
    router.register(prefix, resource, f"api-{prefix}")

schema = SpectacularAPIView.as_view(
    renderer_classes=[OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer],
    content_negotiation_class=DefaultContentNegotiation,
    authentication_classes=[],
)
api = [
    path("schema/", schema, name="api-schema"),
    path("docs/", allow(ANYONE)(TemplateView.as_view(template_name="common/api_docs.html")), name="api-docs"),
    path("calculate/", tools.Calculate.as_view(), name="api-calculate"),
    path("read/", tools.Read.as_view(), name="api-read"),
    path("read-dcc/", instruments.ReadDcc.as_view(), name="api-read-dcc"),
    path("status/", operations.Status.as_view(), name="api-status"),
    path("validation/", operations.Validation.as_view(), name="api-validation"),
    path("imports/", Imports.as_view(), name="api-imports"),
    path("standards/<int:pk>/dependants/", tools.Dependants.as_view(), name="api-dependants"),
    *router.urls,
]
apps = ("overview", "operations", "orders", "certificates", "calibrations", "instruments", "accounts")
urlpatterns = [path("api/v1/", include(api)), *(path("", include(f"{app}.urls")) for app in apps)]

handler400 = "common.errors.bad_request"
handler403 = "common.errors.forbidden"
handler404 = "common.errors.not_found"
handler500 = "common.errors.server_error"

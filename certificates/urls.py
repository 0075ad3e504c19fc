from django.urls import path

from certificates.rechecks import views as rechecks
from certificates.subcontracted import views as subcontracted
from certificates.views import files, portal, public, staff

urlpatterns = [
    path("certificates/", staff.certificate_list, name="certificates"),
    path("certificates/labels/", staff.label_sheet, name="labels"),
    path("certificates/<int:pk>/", staff.certificate_page, name="certificate"),
    path("certificates/<int:pk>/amend/", staff.amend, name="amend"),
    path("certificates/<int:pk>/withdraw/", staff.withdraw, name="withdraw"),
    path("certificates/<int:pk>/label/", staff.label, name="label"),
    path("certificates/<int:pk>/pdf/", files.certificate_file, {"kind": "certificate"}, name="certificate-pdf"),
    path("certificates/<int:pk>/dcc/", files.certificate_file, {"kind": "dcc"}, name="certificate-dcc"),
    path("certificates/<int:pk>/tables.<slug:form>", files.certificate_tables, name="certificate-tables"),
    path("sessions/<int:pk>/record/", files.session_file, {"kind": "record"}, name="session-record"),
    path("sessions/<int:pk>/notice/", files.session_file, {"kind": "notice"}, name="session-notice"),
    path("sessions/<int:pk>/amend/", staff.amend_failure, name="amend-failure"),
    path("sessions/<int:pk>/preview/<slug:kind>/", staff.preview, name="preview"),
    path("sessions/<int:pk>/whole-file/", staff.whole_file, name="whole-file"),
    path("rechecks/", rechecks.recheck_list, name="rechecks"),
    path("rechecks/<int:pk>/", rechecks.recheck_page, name="recheck"),
    path("instruments/<int:pk>/", staff.instrument_page, name="instrument"),
    path("instruments/<int:pk>/subcontracted/", subcontracted.record, name="subcontracted-new"),
    path("subcontracted/", subcontracted.certificate_list, name="subcontracted-list"),
    path("subcontracted/<int:pk>/", subcontracted.certificate_page, name="subcontracted"),
    path("subcontracted/<int:pk>/pdf/", subcontracted.pdf, name="subcontracted-pdf"),
    path("subcontracted/<int:pk>/edit/", subcontracted.correct, name="subcontracted-edit"),
    path("subcontracted/<int:pk>/withdraw/", subcontracted.withdraw, name="subcontracted-withdraw"),
    path("laboratory/key/", staff.signing_key, name="signing-key"),
    path("laboratory/key/remove/", staff.remove_key, name="signing-key-remove"),
    path("portal/", portal.home, name="portal"),
    path("portal/instruments/", portal.instruments, name="portal-instruments"),
    path("portal/instruments/<int:pk>/", portal.instrument_page, name="portal-instrument"),
    path("portal/certificates/", portal.certificates, name="portal-certificates"),
    path("portal/certificates/<int:pk>/", portal.certificate_page, name="portal-certificate"),
    path("portal/archive/", portal.archive, name="portal-archive"),
    path("portal/calendar/", portal.new_feed, name="portal-feed"),
    path("v/<slug:token>/", public.verify, name="verify"),
    path("calendar/<slug:key>.ics", public.calendar, name="calendar"),
]

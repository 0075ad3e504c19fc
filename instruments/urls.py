from django.urls import path

from instruments.views import imports, register, standards

urlpatterns = [
    path("customers/", register.customers, name="customers"),
    path("customers/new/", register.edit_customer, name="customer-new"),
    path("customers/suggestions/", register.customer_suggestions, name="customer-suggestions"),
    path("customers/<int:pk>/", register.customer_page, name="customer"),
    path("customers/<int:pk>/edit/", register.edit_customer, name="customer-edit"),
    path("customers/<int:pk>/contacts/new/", register.add_contact, name="contact-new"),
    path("customers/<int:pk>/contacts/<int:item>/remove/", register.remove_contact, name="contact-remove"),
    path("instruments/", register.instruments, name="instruments"),
    path("instruments/new/", register.edit_instrument, name="instrument-new"),
    path("instruments/<int:pk>/edit/", register.edit_instrument, name="instrument-edit"),
    path("instruments/<int:pk>/hand-back/", register.hand_back, name="hand-back"),
    path("receipts/<int:pk>/", register.edit_receipt, name="receipt-edit"),
    path("requests/<int:pk>/close/", register.close_request, name="request-close"),
    path("import/<slug:register>/", imports.upload, name="register-import"),
    path("standards/", standards.standard_list, name="standards"),
    path("standards/new/", standards.edit_standard, name="standard-new"),
    path("standards/<int:pk>/", standards.standard_page, name="standard"),
    path("standards/<int:pk>/edit/", standards.edit_standard, name="standard-edit"),
    path("standards/<int:pk>/certificates/new/", standards.edit_certificate, name="standard-certificate-new"),
    path("standards/<int:pk>/certificates/dcc/", standards.upload_dcc, name="standard-dcc"),
    path("standards/<int:pk>/certificates/<int:item>/", standards.edit_certificate, name="standard-certificate-edit"),
    path(
        "standards/<int:pk>/certificates/<int:item>/file/", standards.certificate_file, name="standard-certificate-file"
    ),
    path("standards/<int:pk>/checks/new/", standards.add_check, name="check-new"),
    path("standards/<int:pk>/holds/new/", standards.add_hold, name="hold-new"),
    path("standards/<int:pk>/holds/<int:item>/", standards.edit_hold, name="hold-edit"),
    path("scope/", standards.scope, name="scope"),
    path("scope/new/", standards.edit_scope_line, name="scope-new"),
    path("scope/<int:pk>/", standards.edit_scope_line, name="scope-edit"),
    path("scope/<int:pk>/remove/", standards.remove_scope_line, name="scope-remove"),
]

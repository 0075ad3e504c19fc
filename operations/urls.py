from django.urls import path

from operations import views

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("status/", views.status, name="status"),
    path("status/retry/", views.retry, name="status-retry"),
    path("validation/", views.validation, name="validation"),
    path("validation/pdf/", views.validation_pdf, name="validation-pdf"),
]

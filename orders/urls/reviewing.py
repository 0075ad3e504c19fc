from django.urls import path

from orders.views import reviewing

urlpatterns = [
    path("review/", reviewing.queue, name="review-queue"),
    path("orders/<int:pk>/review/", reviewing.review_order, name="review-order"),
    path("runs/<int:pk>/review/", reviewing.review_run, name="review-run"),
]

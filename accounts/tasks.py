from datetime import timedelta

from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from accounts.models import RememberedPost
from common import clock
from common.transactions import writing

IDEMPOTENCY_MEMORY = timedelta(days=7)


@shared_task
@writing()
def forget_expired() -> None:
    SessionStore.clear_expired()
    RememberedPost.objects.filter(created_at__lt=clock.now() - IDEMPOTENCY_MEMORY).delete()

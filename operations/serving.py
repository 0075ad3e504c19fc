"""The web server, with a worker and beat inside it where there is no Redis."""

import gc
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from threading import Thread
from typing import Any

from celery import current_app
from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import Error, connection, connections
from django.db.migrations.executor import MigrationExecutor
from waitress.server import create_server

from certificates.rechecks import sweeping
from common import triggers
from common.middleware import LARGEST_UPLOAD
from operations import status

_MIGRATION_LOCK = 17026


def add_port(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000)


def has_migrations_to_run() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> None:
    """Several servers may start at once; one migrates, and the others wait for it."""
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    except Error as error:
        raise CommandError(f"The database can't be reached: {error}") from None
    if has_migrations_to_run() or triggers.missing():
        call_command("migrate", verbosity=0)
    sweeping.start()  # a release can change figures without any migration
    connection.close()  # which frees the lock


def listen(host: str, port: int, threads: int = 4) -> Any:
    behind_proxy: dict[str, Any] = {
        "trusted_proxy": settings.TRUSTED_PROXY,
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
    }
    try:
        return create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=threads,
            ident="Labsite",
            connection_limit=400,
            max_request_body_size=4 * LARGEST_UPLOAD,  # up to here, Django refuses with a page that explains
            **(behind_proxy if settings.TRUSTED_PROXY else {}),
        )
    except OSError as error:
        raise CommandError(f"Port {port} can't be opened: {error.strerror}. Choose another with --port.") from None


def run(server: Any, announce: Callable[[], None]) -> None:
    if not settings.REDIS_URL:
        start_embedded_worker()
    troubles = status.troubles()
    connections.close_all()
    gc.freeze()  # what is loaded by now stays for good, so no collection in the middle of a PDF need look through it
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    announce()
    for trouble in troubles:
        print(trouble)
    sys.stdout.flush()
    server.run()


def start_embedded_worker() -> None:
    from celery.beat import Service

    # A request gives up the interpreter at each query, and would wait 5 ms to win it back from a rendering PDF.
    sys.setswitchinterval(0.0005)
    quiet = {"without_heartbeat": True, "without_mingle": True, "without_gossip": True}
    app: Any = current_app._get_current_object()  # type: ignore[attr-defined]
    worker = app.WorkController(pool="solo", concurrency=1, prefetch_multiplier=0, **quiet)
    for name, service in (("worker", worker), ("beat", Service(app, scheduler_cls=app.conf.beat_scheduler))):
        Thread(target=service.start, name=name, daemon=True).start()
    for entry in app.conf.beat_schedule.values():
        app.send_task(entry["task"])

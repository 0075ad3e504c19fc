"""Sessions through the API. Approval is not here: it stays with a signed-in person."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import parsers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import ReasonSerializer, Resource, SyncFilters, check_if_match, idempotent, tagged
from accounts.audit import reference
from accounts.models import STAFF, Role, User
from calibrations import days, importing
from calibrations.api import serializers
from calibrations.api.described import ResultSerializer, WorksheetSerializer
from calibrations.columns import SessionFilters
from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import work_of
from calibrations.entry.layout import JUSTIFIED
from calibrations.later_failures import later_failure_at
from calibrations.models import Session, Status
from calibrations.services import entries, imports, mending, review, sessions
from calibrations.tracing import Link, chain_of
from common import jobs
from common.api_schema import file_of
from common.downloads import download, download_stored
from common.errors import ConflictError
from common.exports import XLSX
from common.transactions import writing
from common.wording import show_to_a_program
from instruments.api import FileSerializer
from instruments.models import Receipt


def _draft(session: Session) -> Response:
    assessment = Assessment(session)
    body = {
        "entries": days.unstated(session) | session.entries,
        "days": days.days_of(session),
        "notices": [
            {"kind": notice.kind, "key": notice.key, "message": show_to_a_program(notice.text)}
            for notice in assessment.notices
        ],
        "to_justify": [JUSTIFIED + d.code for d in assessment.work.deviations() if not d.justification],
        "can_submit": session.status == Status.DRAFT and not assessment.blockers(),
    }
    return tagged(Response(body), session)


@contextmanager
def _dated_once(actor: User, session: Session) -> Iterator[None]:
    """A program's first reading dates the work, and it states any further days itself.

    A day that its later readings added would ask for conditions that a program written for one day never sends.
    """
    was_dated = days.DAY in session.entries
    yield
    session.refresh_from_db()
    if not was_dated and days.FOLLOWS_READINGS in session.entries:
        entries.save_all(actor, session, {days.FOLLOWS_READINGS: ""})


def _chain(links: list[Link]) -> list[dict[str, Any]]:
    return [
        {
            "standard": link.certificate.standard_id,
            "certificate": link.certificate.pk,
            "number": link.certificate.number,
            "issuer": link.certificate.issuer,
            "rests_on": _chain(link.rests_on),
        }
        for link in links
    ]


class Sessions(Resource):
    """A customer's token sees that customer's approved sessions."""

    class Filters(SessionFilters, SyncFilters):
        pass

    readers, writers = SIGNED_IN, (Role.TECHNICIAN,)
    queryset = Session.objects.none()
    serializer_class, filterset_class = serializers.SessionSerializer, Filters

    def get_queryset(self) -> QuerySet[Session]:
        visible = Session.objects.filter(**visible_to(self.request.user, status=Status.APPROVED)).select_related(
            "instrument", "snapshot"
        )
        visible = visible.annotate(later_failed_at=later_failure_at())
        return visible.defer("entries") if self.action == "list" else visible

    @extend_schema(request=serializers.OpeningSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        """Receive an instrument, unless it is in the laboratory already, and open its session."""
        given = self.given(serializers.OpeningSerializer)
        receipt = Receipt(**{name: given[name] for name in ("condition", "received_on") if name in given})
        return self.answer(
            sessions.receive(self.actor, given["instrument"], receipt, given["procedure"], given.get("run_with")), 201
        )

    @extend_schema(responses=WorksheetSerializer)
    @action(["GET"], detail=True)
    def worksheet(self, request: Request, pk: str) -> Response:
        """The frozen worksheet; for a draft, the worksheet as it stands."""
        session = self.get_object()
        return Response(session.submission.worksheet if session.submission else Assessment(session).work.worksheet)

    @extend_schema(responses=ResultSerializer)
    @action(["GET"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The result of record; for a draft, all that can be computed so far."""
        if (work := work_of(self.get_object())) is None:
            raise ConflictError(_("The result of record is not ready yet."))
        return Response(work.result)

    @extend_schema(responses=serializers.FieldSerializer(many=True))
    @action(["GET"], detail=True, readers=STAFF, pagination_class=None, filter_backends=[])
    def fields(self, request: Request, pk: str) -> Response:
        """The keys that this session's entries may have. They follow its plan.

        The columns of further days of work, `days.*`, are always taken, and listed once there is such a day.
        """
        assessment = Assessment(self.get_object())
        places = assessment.layout.places
        if not assessment.inputs.rows(days.OTHER_DAY):
            # A program may take every column listed for a series of readings.
            places = {key: place for key, place in places.items() if not key.startswith("days.")}
        return Response(
            [
                {"key": key, "step": step.slug, "name": str(field.label), "kind": field.kind, "unit": field.unit}
                | {"choices": list(field.choices), "is_column": is_column, "is_required": field.required}
                for key, (step, _block, field, is_column) in places.items()
            ]
        )

    @extend_schema(responses=serializers.DraftSerializer)
    @action(["GET"], detail=True, readers=STAFF)
    def entries(self, request: Request, pk: str) -> Response:
        """What is entered, as typed, and what still keeps it from being submitted."""
        return _draft(self.get_object())

    @extend_schema(request=serializers.EntriesSerializer, responses=serializers.DraftSerializer)
    @entries.mapping.patch
    def change_entries(self, request: Request, pk: str) -> Response:
        """As on the page, a value that is no valid number is kept, and comes back as an error among the notices."""
        with writing():
            check_if_match(request, session := self.get_object())
            given = self.given(serializers.EntriesSerializer)
            values = given["entries"]
            if values.get(days.DAY) and not session.changes_need_a_reason:
                values[days.FOLLOWS_READINGS] = ""  # a date that is sent is stated, even if the session has it already
            with _dated_once(self.actor, session):
                entries.save_all(self.actor, session, values, given["reason"])
        return _draft(session)

    @extend_schema(request=serializers.ReadingsSerializer, responses=serializers.DraftSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def readings(self, request: Request, pk: str) -> Response:
        """Append readings as they come. Replacing a series needs If-Match."""
        with writing():
            session, given = self.get_object(), self.given(serializers.ReadingsSerializer)
            check_if_match(request, session, required=given["replace"])
            with _dated_once(self.actor, session):
                entries.put_series(
                    self.actor, session, given["series"], append=not given["replace"], reason=given["reason"]
                )
        return _draft(session)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    @idempotent
    def submit(self, request: Request, pk: str) -> Response:
        """Freeze the worksheet for review. A 409 names each entry that is still lacking or wrong."""
        with writing():
            check_if_match(request, session := self.get_object(), required=False)
            sessions.submit(self.actor, session)
        return self.answer(session)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, writers=(Role.REVIEWER,), url_path="return")
    @idempotent
    def return_to_draft(self, request: Request, pk: str) -> Response:
        """Send a submitted session back to its technician."""
        review.return_to_draft(self.actor, session := self.get_object(), self.given(ReasonSerializer)["reason"])
        return self.answer(session)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, writers=(Role.TECHNICIAN, Role.MANAGER))
    @idempotent
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel a draft. Its readings are kept."""
        sessions.cancel(self.actor, session := self.get_object(), self.given(ReasonSerializer)["reason"])
        return self.answer(session)

    @extend_schema(request=serializers.TakeBackSerializer)
    @action(["POST"], detail=True, url_path="take-back")
    @idempotent
    def take_back(self, request: Request, pk: str) -> Response:
        """Make your submitted session a draft again. A 409 says that it has been approved or returned meanwhile."""
        session = self.get_object()
        mending.take_back(self.actor, session, self.given(serializers.TakeBackSerializer)["reason"])
        return self.answer(session)

    @extend_schema(request=serializers.ChangeSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def change(self, request: Request, pk: str) -> Response:
        """Give a draft another procedure or instrument. It keeps its number, readings and files."""
        with writing():
            check_if_match(request, session := self.get_object(), required=False)
            given = self.given(serializers.ChangeSerializer)
            instrument = given.get("instrument", session.instrument)
            mending.change_instrument(self.actor, session, instrument, given["reason"], given["swap"])
            mending.change_procedure(self.actor, session, given.get("procedure", session.procedure), given["reason"])
        return self.answer(session)

    @extend_schema(responses=serializers.NoteToReviewerSerializer)
    @action(["GET"], detail=True, readers=STAFF)
    def note(self, request: Request, pk: str) -> Response:
        """The note to the reviewer, which no customer sees."""
        return Response({"note": self.get_object().note_to_reviewer})

    @extend_schema(request=serializers.NoteToReviewerSerializer, responses=serializers.NoteToReviewerSerializer)
    @note.mapping.post
    @idempotent
    def set_note(self, request: Request, pk: str) -> Response:
        """Set the note of a draft or a submitted session. An empty text removes it."""
        session = self.get_object()
        sessions.note_to_reviewer(self.actor, session, self.given(serializers.NoteToReviewerSerializer)["note"])
        return Response({"note": session.note_to_reviewer})

    @extend_schema(request=serializers.JoinSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def run(self, request: Request, pk: str) -> Response:
        """Join another draft's bath run, or leave one."""
        session = self.get_object()
        if lead := self.given(serializers.JoinSerializer)["run_with"]:
            sessions.join_run(self.actor, session, lead)
        else:
            sessions.leave_run(self.actor, session)
        return self.answer(session)

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    @action(["GET"], detail=True, readers=STAFF)
    def traceability(self, request: Request, pk: str) -> Response:
        """The chain of certificates that the submission rests on."""
        submission = self.get_object().submission
        return Response(_chain(chain_of(submission)) if submission else [])

    @extend_schema(responses=serializers.AttachmentSerializer(many=True))
    @action(
        ["GET"],
        detail=True,
        readers=STAFF,
        pagination_class=None,
        filter_backends=[],
        parser_classes=[parsers.MultiPartParser],
    )
    def files(self, request: Request, pk: str) -> Response:
        """The source files kept with the session."""
        return Response(serializers.AttachmentSerializer(self.get_object().attachments.all(), many=True).data)

    @extend_schema(request=FileSerializer, responses={201: serializers.AttachmentSerializer})
    @files.mapping.post
    @idempotent
    def attach(self, request: Request, pk: str) -> Response:
        """Keep a file of any kind with the session. `POST /read/` reads one."""
        session, sent = self.get_object(), self.given(FileSerializer)["file"]
        return Response(
            serializers.AttachmentSerializer(entries.attach(self.actor, session, sent.name, sent.read())).data, 201
        )

    @extend_schema(responses=file_of("application/octet-stream"), operation_id="sessions_file_retrieve")
    @action(["GET"], detail=True, readers=STAFF, url_path=r"files/(?P<item>[0-9]+)")
    def file(self, request: Request, pk: str, item: str) -> HttpResponse:
        """One source file."""
        return download_stored(get_object_or_404(self.get_object().attachments, pk=item).file)

    @extend_schema(responses=file_of(XLSX))
    @action(["GET"], detail=True, readers=(Role.TECHNICIAN,))
    def workbook(self, request: Request, pk: str) -> HttpResponse:
        """A blank workbook with a column for each series."""
        session = self.get_object()
        return download(f"{session}.xlsx", importing.blank_workbook(session), XLSX)

    @extend_schema(request=serializers.WorkbookSerializer, responses=serializers.DraftSerializer)
    @action(["POST"], detail=True, url_path="filled-workbook", parser_classes=[parsers.MultiPartParser])
    @idempotent
    def import_workbook(self, request: Request, pk: str) -> Response:
        """Import the filled-in workbook; its columns replace those series. Send any other file to `POST /read/`."""
        session, given = self.get_object(), self.given(serializers.WorkbookSerializer)
        content = given["file"].read()
        if (series := importing.workbook_series(session, content)) is None:
            raise ValidationError({"file": _("This is not a session's workbook.")})
        with writing():
            attachment = entries.attach(self.actor, session, given["file"].name, content)
            with _dated_once(self.actor, session):
                imports.import_series(self.actor, attachment, series, reason=given["reason"])
        return _draft(self.get_object())

    @extend_schema(request=None)
    @action(["POST"], detail=True, writers=STAFF)
    def retry(self, request: Request, pk: str) -> Response:
        """Try the session's failed background work again now."""
        jobs.retry_failed(reference(session := self.get_object()))
        return self.answer(session)

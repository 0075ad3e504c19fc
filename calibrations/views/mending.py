"""What a technician does on a session's page: mend it, take it back, and add a note or files for the reviewer."""

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from calibrations import forms
from calibrations.models import Session
from calibrations.services import entries, mending, sessions
from common.forms import UploadField, act_and_return, bound, form_page
from common.transactions import writing
from common.wording import joined


@allow(Role.TECHNICIAN)
def change(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    form = bound(forms.ChangeForm, request, session=session)

    def act() -> Session:
        given = form.cleaned_data
        with writing():
            mending.change_instrument(request.user, session, given["instrument"], given["reason"], given["swap"])
            mending.change_procedure(request.user, session, given["procedure"], given["reason"])
        return session

    title = joined(" · ", _("Change the procedure or the instrument"), session)
    intro = _("The session keeps its number, readings and files. Afterwards, check its set-up against what was agreed.")
    return form_page(request, form, act, title, intro=intro)


@allow(Role.TECHNICIAN)
@require_POST
def take_back(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    done = _("The session is a draft again.")
    return act_and_return(request, lambda: mending.take_back(request.user, session), session, done)


@allow(Role.TECHNICIAN)
@require_POST
def note(request: Request, pk: int) -> HttpResponse:
    session, text = get_object_or_404(Session, pk=pk), request.POST.get("note", "")
    return act_and_return(request, lambda: sessions.note_to_reviewer(request.user, session, text), session, _("Saved."))


@allow(Role.TECHNICIAN)
@require_POST
def attach(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)

    def act() -> None:
        files = [UploadField().clean(sent) for sent in request.FILES.getlist("files")]
        if not files:
            raise ValidationError(_("Choose a file to attach."))
        with writing():
            for sent in files:
                entries.attach(request.user, session, sent.name, sent.read())

    return act_and_return(request, act, session, _("Saved."))


urlpatterns = [
    path("sessions/<int:pk>/change/", change, name="session-change"),
    path("sessions/<int:pk>/take-back/", take_back, name="take-back"),
    path("sessions/<int:pk>/note/", note, name="session-note"),
    path("sessions/<int:pk>/files/", attach, name="session-attach"),
]

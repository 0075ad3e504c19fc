"""What every resource of the API shares: ETags, idempotent POSTs, and writing through a service."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ClassVar, cast

import django_filters
from django.utils.translation import gettext_lazy as _
from django_filters.fields import IsoDateTimeField
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from accounts.api.fields import ProcedureCodeField
from accounts.method_register import ProcedureField
from accounts.models import RememberedPost, User
from common.errors import ConflictError, StaleError
from common.models import Versioned
from common.text import tidy
from common.transactions import writing

Handler = Callable[..., Response]


class PreconditionRequired(exceptions.APIException):
    status_code, default_code = 428, "precondition_required"
    default_detail = _("Send If-Match with the ETag that the edit starts from.")


def tagged(response: Response, obj: Versioned) -> Response:
    response["ETag"] = f'"{obj.version}"'
    return response


def check_if_match(request: Request, obj: Versioned, required: bool = True) -> None:
    """Call under the write lock, on a row read under it."""
    given = request.headers.get("If-Match")
    if given is None and required:
        raise PreconditionRequired
    if given is not None and given.strip().removeprefix("W/").strip('"') not in ("*", str(obj.version)):
        raise StaleError(_("This has changed since you read it. Read it again, then repeat the edit."), obj.version)


def _fingerprint(request: Any) -> str:
    digest = hashlib.sha256(request.get_full_path().encode())
    digest.update(json.dumps(sorted(request.data.items()), default=str, sort_keys=True).encode())
    for file in request.FILES.values():
        digest.update(file.read())
        file.seek(0)
    return digest.hexdigest()


def idempotent(handler: Handler) -> Handler:
    """The write and the memory of its answer are one transaction, so a retry finds both or neither."""

    @wraps(handler)
    def once(view: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        key = request.headers.get("Idempotency-Key")
        if not key:
            return handler(view, request, *args, **kwargs)
        asked = {"user": request.user, "key": hashlib.sha256(key.encode()).hexdigest()}
        fingerprint = _fingerprint(request)
        with writing():
            if known := RememberedPost.objects.filter(**asked).first():
                if known.fingerprint != fingerprint:
                    raise ConflictError(_("This Idempotency-Key was used for a different request."))
                return Response(
                    json.loads(known.body), known.status, headers={"ETag": known.etag} if known.etag else None
                )
            response = handler(view, request, *args, **kwargs)
            answer = {"status": response.status_code, "body": json.dumps(response.data, cls=JSONEncoder)}
            RememberedPost.objects.create(**asked, **answer, fingerprint=fingerprint, etag=response.get("ETag", ""))
            return response

    return once


class Strict(serializers.Serializer[Any]):
    """Nothing sent is ignored: a misspelt key is refused, and so is a change to a field that can only be read."""

    def _unwanted(self, data: Mapping[str, Any]) -> dict[str, Any]:
        shown = self.to_representation(self.instance) if self.instance else {}
        return {
            key: _("This field can't be set here.") if key in self.fields else _("Unknown field.")
            for key in data
            if key not in self.fields or (self.fields[key].read_only and (key not in shown or shown[key] != data[key]))
        }

    def to_internal_value(self, data: Any) -> Any:
        problems = self._unwanted(data) if isinstance(data, Mapping) else {}
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            raise serializers.ValidationError(problems | cast(dict[str, Any], error.detail)) from None
        if problems:
            raise serializers.ValidationError(problems)
        return {key: tidy(value) if isinstance(value, str) else value for key, value in values.items()}


class IdField(serializers.PrimaryKeyRelatedField[Any]):
    """A whole number: left to itself, the database would take 9.7 for 9."""

    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**62), **options)


class ProcedureSerializer(serializers.ModelSerializer[Any]):
    # For any model that names a procedure: the code may be an own method's, so no list of values is described.

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        field_class, options = super().build_standard_field(field_name, model_field)
        return (ProcedureCodeField if isinstance(model_field, ProcedureField) else field_class), options


class ModelSerializer(Strict, ProcedureSerializer):
    serializer_related_field = IdField


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class _Moment(IsoDateTimeField):  # type: ignore[misc]
    def to_python(self, value: Any) -> Any:
        """The + of a zone that was pasted into an address arrives as a space."""
        return super().to_python(value and re.sub(r"(T[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", value))


class SyncFilters(django_filters.FilterSet):  # type: ignore[misc]
    updated_since = django_filters.IsoDateTimeFilter("updated_at", "gte")
    updated_since.field_class = _Moment


class Resource(mixins.ListModelMixin, viewsets.GenericViewSet[Any]):
    readers: ClassVar[tuple[str, ...]] = ()
    writers: ClassVar[tuple[str, ...]] = ()
    changes_nothing = False
    """A POST that only reads, which a read-only token may send."""
    lookup_value_regex = r"[0-9]+"
    filterset_class: ClassVar[Any] = SyncFilters

    @property
    def actor(self) -> User:
        return cast(User, self.request.user)

    def given(self, serializer_class: type[Strict]) -> Any:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def answer(self, obj: Any, status: int = 200) -> Response:
        response = Response(self.serializer_class(obj, context=self.get_serializer_context()).data, status)  # type: ignore[misc]
        return tagged(response, obj) if isinstance(obj, Versioned) else response

    def filter_queryset(self, queryset: Any) -> Any:
        """A misspelt filter is refused: ignored, it would pass off the whole list as the answer."""
        known = {"cursor", "page_size", *getattr(self.filterset_class, "base_filters", ())}
        if self.action == "list" and (unknown := self.request.query_params.keys() - known):
            raise serializers.ValidationError(dict.fromkeys(unknown, _("Unknown field.")))
        return super().filter_queryset(queryset)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self.answer(self.get_object())


class Saving(Resource):
    def save(self, obj: Any) -> object:
        """Hand the edited object to its service."""
        raise NotImplementedError

    def _write(self, obj: Any, status: int) -> Response:
        serializer = self.get_serializer(obj if obj.pk else None, data=self.request.data, partial=bool(obj.pk))
        serializer.is_valid(raise_exception=True)
        for name, value in serializer.validated_data.items():
            setattr(obj, name, value)
        self.save(obj)
        return self.answer(obj, status)


class Creatable(Saving):
    @idempotent
    def create(self, request: Request) -> Response:
        return self._write(self.get_queryset().model(), 201)


class Editable(Saving):
    def partial_update(self, request: Request, pk: str) -> Response:
        with writing():
            obj = self.get_object()
            check_if_match(request, obj)
            return self._write(obj, 200)


class Writable(Creatable, Editable):
    pass

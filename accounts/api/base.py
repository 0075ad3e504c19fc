"""What every resource of the API shares: ETags, idempotent POSTs, and writing through a service."""

import hashlib
import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ClassVar, cast

import django_filters
from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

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
    if given is not None and given.strip().removeprefix("W/") not in ("*", f'"{obj.version}"'):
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
    """A misspelt key is refused, not ignored."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [key for key in data if key not in self.fields]):
            raise serializers.ValidationError({key: _("Unknown field.") for key in unknown})
        values = super().to_internal_value(data)
        return {key: tidy(value) if isinstance(value, str) else value for key, value in values.items()}


class ModelSerializer(Strict, serializers.ModelSerializer[Any]):
    pass


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class SyncFilters(django_filters.FilterSet):  # type: ignore[misc]
    updated_since = django_filters.IsoDateTimeFilter("updated_at", "gte")


class Resource(mixins.ListModelMixin, viewsets.GenericViewSet[Any]):
    readers: ClassVar[tuple[str, ...]] = ()
    writers: ClassVar[tuple[str, ...]] = ()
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

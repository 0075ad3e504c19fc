from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import Editable, ModelSerializer, Resource, SyncFilters, Writable, idempotent
from accounts.audit import shown_changes, without_password
from accounts.filters import AuditFilters, UserFilters
from accounts.models import MANAGERS, STAFF, AuditEntry, Authorisation, Laboratory, User, VerifierCard
from accounts.services import laboratory, people


class UserSerializer(ModelSerializer):
    class Meta:
        model = User
        exclude = ["password", "last_login", "feed_key", "search_text"]


class Users(Writable):
    """People and their roles. Passwords are set by the person, through the link that `invite` sends."""

    class Filters(UserFilters, SyncFilters):
        pass

    readers = writers = MANAGERS
    queryset = User.objects.all()
    serializer_class, filterset_class = UserSerializer, Filters

    def save(self, obj: User) -> object:
        return people.save_user(self.actor, obj)

    @extend_schema(request=None, responses=inline_serializer("Invitation", {"mailed": serializers.BooleanField()}))
    @action(["POST"], detail=True)
    @idempotent
    def invite(self, request: Request, pk: str) -> Response:
        """Mail the person a link that sets their password."""
        # The link itself is never given to a token: it would let a script sign in, and approve, as that person.
        return Response({"mailed": people.invite(self.actor, self.get_object()) is None})


class AuthorisationSerializer(ModelSerializer):
    class Meta:
        model = Authorisation
        fields = "__all__"


class CardSerializer(ModelSerializer):
    class Meta:
        model = VerifierCard
        fields = "__all__"


class Authorisations(Writable):
    """Who may perform or review which procedure, and when."""

    readers, writers = STAFF, MANAGERS
    queryset: Any = Authorisation.objects.all()
    serializer_class: Any = AuthorisationSerializer

    def save(self, obj: Any) -> None:
        people.save_qualification(self.actor, obj)


class Cards(Authorisations):
    """Verifiers' cards."""

    queryset = VerifierCard.objects.all()
    serializer_class = CardSerializer


class LaboratorySerializer(ModelSerializer):
    timestamp_url = serializers.SerializerMethodField(help_text="Without its password.")

    class Meta:
        model = Laboratory
        exclude = ["logo", "signing_key"]
        read_only_fields = ["require_second_factor", "site_url"]

    def get_timestamp_url(self, profile: Laboratory) -> str:
        return without_password("timestamp_url", profile.timestamp_url)


class Laboratories(Editable):
    """The laboratory's profile: a list of one."""

    readers, writers = STAFF, MANAGERS
    queryset = Laboratory.objects.all()
    serializer_class = LaboratorySerializer

    def save(self, obj: Laboratory) -> None:
        laboratory.save_profile(self.actor, obj)


class AuditEntrySerializer(ModelSerializer):
    changes = serializers.SerializerMethodField()

    class Meta:
        model = AuditEntry
        exclude = ["search_text"]

    def get_changes(self, entry: AuditEntry) -> list[list[str]]:
        return [list(change) for change in shown_changes(entry)]


class AuditEntries(Resource):
    """The audit trail. Each change reads [field, before, after]."""

    readers = STAFF
    queryset = AuditEntry.objects.all()
    serializer_class, filterset_class = AuditEntrySerializer, AuditFilters

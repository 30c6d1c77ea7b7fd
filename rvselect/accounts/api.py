"""Hands out and revokes API tokens."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.authtoken.models import Token
from rest_framework.exceptions import NotAuthenticated
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from rvselect.accounts.forms import SignInForm
from rvselect.api.fields import StrictSerializer
from rvselect.api.parsers import JSONParser
from rvselect.errors import InputError


class CredentialsSerializer(StrictSerializer):
    username = serializers.CharField(label="User name", max_length=150)
    password = serializers.CharField(label="Password", max_length=1000, trim_whitespace=False)


class TokenSerializer(serializers.Serializer):
    token = serializers.CharField(help_text="Send it in the header `Authorization: Token …`.")


class TokenView(APIView):
    parser_classes = [JSONParser, FormParser, MultiPartParser]
    permission_classes = []

    def perform_authentication(self, request: Request) -> None:
        """Does nothing, so that a client that still sends its revoked token can get a new one."""

    @extend_schema(summary="Get your API token", request=CredentialsSerializer, responses=TokenSerializer, auth=[])
    def post(self, request: Request) -> Response:
        """Returns the user's token, which stays the same until it is revoked or replaced."""
        credentials = CredentialsSerializer(data=request.data)
        credentials.is_valid(raise_exception=True)
        form = SignInForm(request, credentials.validated_data)
        if not form.is_valid():
            raise InputError(str(form.error_messages["invalid_login"]))
        token, _ = Token.objects.get_or_create(user=form.get_user())
        return Response({"token": token.key}, headers={"Cache-Control": "no-store"})

    @extend_schema(summary="Revoke your API token", responses={204: None})
    def delete(self, request: Request) -> Response:
        if not request.user.is_authenticated:
            raise NotAuthenticated
        Token.objects.filter(user=request.user).delete()
        return Response(status=204)

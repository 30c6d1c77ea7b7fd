"""The routes under `projects/`."""

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from analysis.api.saved import ID, if_match, tagged
from analysis.models import Project
from analysis.projects import services
from analysis.saved.search import search_projects
from rvselect.api.fields import StrictSerializer
from rvselect.api.preconditions import IF_MATCH
from rvselect.api.uploads import as_object


class ProjectSerializer(StrictSerializer, serializers.ModelSerializer):
    """What it holds is listed by `profiles/`, `selections/` and `jobs/` with `?project=`."""

    owner = serializers.CharField(source="owner.username", read_only=True)
    role = serializers.SerializerMethodField(help_text="Yours: `owner`, `editor` or `reader`.")

    class Meta:
        model = Project
        fields = ["id", "name", "customer", "author", "notes", "owner", "role", "created", "updated"]

    def get_role(self, project: Project) -> str:
        return services.role(project, self.context["request"].user)


class ShareSerializer(StrictSerializer):
    username = serializers.CharField(source="user.username", max_length=150)
    can_edit = serializers.BooleanField(default=False)


class SharingSerializer(serializers.Serializer):
    shares = ShareSerializer(many=True)
    link = serializers.SerializerMethodField(help_text="Anyone who has this address can read the project's results.")

    def get_link(self, project: Project) -> str | None:
        key = project.link_key
        return self.context["request"].build_absolute_uri(reverse("shared", args=[key])) if key else None


class ProjectFilter(filters.FilterSet):
    search = filters.CharFilter(method="found", help_text="Words of a name, a customer or a recommended model.")

    def found(self, projects: QuerySet[Project], name: str, text: str) -> QuerySet[Project]:
        return search_projects(projects, text)


@extend_schema_view(
    list=extend_schema(summary="List your projects, and those shared with you"),
    create=extend_schema(summary="Start a project"),
    retrieve=extend_schema(summary="A project"),
    update=extend_schema(summary="Replace a project's details", parameters=[IF_MATCH]),
    partial_update=extend_schema(summary="Change some of a project's details", parameters=[IF_MATCH]),
    destroy=extend_schema(summary="Delete a project; what it holds stays with its owners", parameters=[IF_MATCH]),
)
class ProjectViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = Project.objects.none()
    serializer_class = ProjectSerializer
    lookup_value_regex = ID
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = ProjectFilter

    def get_queryset(self) -> QuerySet[Project]:
        return Project.objects.readable(self.request.user).select_related("owner").prefetch_related("shares")

    def check_object_permissions(self, request: Request, project: Project) -> None:
        """Refuses before the request's body is looked at. The services check again as they write."""
        role = services.role(project, request.user)
        if self.action in ("update", "partial_update"):
            if role == "reader":
                raise exceptions.PermissionDenied("This project is shared with you to read only.")
        elif self.action != "retrieve" and role != "owner":
            raise exceptions.PermissionDenied("Only the project's owner may do this.")

    def create(self, request: Request) -> Response:
        serializer = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        return self._answer(serializer.save(owner=request.user), 201)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._answer(self.get_object())

    def update(self, request: Request, pk: str) -> Response:
        project = self.get_object()
        serializer = self.get_serializer(project, data=request.data, partial=self.action == "partial_update")
        serializer.is_valid(raise_exception=True)
        return self._answer(services.edit(project, request.user, serializer.validated_data, if_match(request)))

    def partial_update(self, request: Request, pk: str) -> Response:
        return self.update(request, pk)

    def destroy(self, request: Request, pk: str) -> Response:
        services.delete(self.get_object(), request.user, if_match(request))
        return Response(status=204)

    @extend_schema(summary="Who a project is shared with", methods=["GET"], responses=SharingSerializer)
    @extend_schema(
        summary="Share a project with a user", methods=["POST"], request=ShareSerializer, responses=SharingSerializer
    )
    @action(["get", "post"], detail=True)
    def shares(self, request: Request, pk: str) -> Response:
        project = self.get_object()
        if request.method == "POST":
            share = ShareSerializer().run_validation(as_object(request.data))
            services.share(project, request.user, share["user"]["username"], share["can_edit"], if_match(request))
        return self._sharing()

    @extend_schema(summary="Stop sharing a project with a user", responses={200: SharingSerializer})
    @action(["delete"], detail=True, url_path="shares/(?P<username>[^/]+)")
    def unshare(self, request: Request, pk: str, username: str) -> Response:
        if not services.unshare(self.get_object(), request.user, username, if_match(request)):
            raise exceptions.NotFound("The project is not shared with that user.")
        return self._sharing()

    @extend_schema(summary="Make a new read-only link", methods=["POST"], request=None, responses=SharingSerializer)
    @extend_schema(summary="Revoke the read-only link", methods=["DELETE"], responses={200: SharingSerializer})
    @action(["post", "delete"], detail=True)
    def link(self, request: Request, pk: str) -> Response:
        services.set_link(self.get_object(), request.user, request.method == "POST", if_match(request))
        return self._sharing()

    def _answer(self, project: Project, status: int = 200) -> Response:
        return tagged(self.get_serializer(project).data, project.snapshot, status)

    def _sharing(self) -> Response:
        """Returns who can reach the project. It has an `ETag` of its own."""
        project = self.get_object()
        sharing = SharingSerializer(project, context=self.get_serializer_context())
        return tagged(sharing.data, services.sharing_snapshot(project))


router = SimpleRouter()
router.register("projects", ProjectViewSet, "api-project")
urlpatterns = router.urls

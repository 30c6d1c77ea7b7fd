"""The kinematics page. It answers at once and stores nothing, so its input is in the address, which can be shared."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe
from rest_framework.exceptions import ValidationError

from analysis.kinds.design.kinematics import EXAMPLE, KinematicsSerializer, document
from analysis.pages.forms import Form
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.errors import InputError


@require_safe
def kinematics(request: HttpRequest) -> HttpResponse:
    """Shows the form, and the result for the input in the address."""
    limit_anonymous_selections(request)
    # The teeth alone: an example's load would stay on under the user's own.
    teeth = {name: EXAMPLE[name] for name in ("z1", "z2", "z5")}
    form = Form(KinematicsSerializer(), teeth, posted=request.GET or None)
    serializer = KinematicsSerializer(data=form.data)
    result = None
    try:
        serializer.is_valid(raise_exception=True)
        result = document(serializer.validated_data)
    except (InputError, ValidationError) as error:
        form.add_errors(error)
    return render(request, "jobs/kinematics.html", {"form": form, "document": result})


urlpatterns = [path("kinematics/", kinematics, name="kinematics")]

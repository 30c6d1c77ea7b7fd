"""What a number field makes of its text, for the browser to show as it is typed."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe
from rest_framework import serializers

from analysis.pages.form_inputs import NUMBER_WIDGETS, Input
from analysis.pages.forms import whole_number
from rvselect.api.fields import Number

LONGEST_TEXT = 2000


@require_safe
def typed_number(request: HttpRequest) -> JsonResponse:
    """Answers with the `reading` of a text in the field's unit, or with its `fault`."""
    field: serializers.Field = Number(unit=request.GET.get("unit", "")[:40])
    widget = request.GET.get("widget", "")
    fewest = whole_number(request.GET.get("fewest"))
    for _ in range(NUMBER_WIDGETS.index(widget) if widget in NUMBER_WIDGETS else 0):
        field = serializers.ListField(child=field, min_length=max(fewest, 0))
    part = Input(field, "", {})
    part.text = request.GET.get("text", "")[:LONGEST_TEXT].strip()
    return JsonResponse({"reading": part.reading, "fault": part.doubt})

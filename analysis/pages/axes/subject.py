"""What the form is about: a robot's URDF or template, a log, and the saved work that is being edited."""

import io
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache, cached_property

from django.http import HttpRequest, QueryDict

from analysis.models import AxisSet, Upload
from analysis.pages.axes.form import MOVE_FIELDS, SOURCES, AxesForm, RobotForm
from analysis.pages.axes.joints import Json
from analysis.pages.forms import typed_name, whole_number
from analysis.robots.description import describe_urdf
from analysis.robots.records import UrdfDescription
from analysis.robots.serializers import MOST_AXES
from analysis.robots.service import example_request
from analysis.robots.templates import TemplateSerializer, example_of_template, template_urdf
from analysis.saved import axis_sets, drafts
from rvselect.urdf.templates import TEMPLATES


@dataclass
class Subject:
    """Everything that goes with the form beside its fields. The page sends it back in hidden inputs."""

    source: str | None = "urdf"
    """One of `SOURCES`, or None for a log with no robot."""
    urdf: Upload | None = None
    """Without it, the source "urdf" is the example."""
    log: Upload | None = None
    saved: AxisSet | None = None
    opened_as: str = ""
    """The snapshot of `saved` from when it was opened."""
    logged_axes: list[str] = field(default_factory=list)
    job_name: str = ""
    """Of the job whose input was opened."""

    @classmethod
    def sent_with(cls, request: HttpRequest, sent: QueryDict) -> "Subject":
        """Reads the hidden inputs of a form that was posted."""
        source = str(sent.get("shown-source"))
        saved = AxisSet.objects.readable(request.user).filter(pk=whole_number(sent.get("saved")))
        return cls(
            source=None if sent.get("of") == "log" else source if source in SOURCES else "urdf",
            urdf=drafts.held_by_key(request, Upload, sent.get("urdf-key")),
            log=drafts.held_by_key(request, Upload, sent.get("file-key")),
            saved=saved.defer(*AxisSet.HEAVY_FIELDS).first(),
            opened_as=str(sent.get("opened-as", "")),
            logged_axes=sent.getlist("logged-axis")[:MOST_AXES],
            job_name=typed_name(sent.get("job-name", "")),
        )

    @property
    def is_example(self) -> bool:
        return self.source == "urdf" and self.urdf is None

    @property
    def used_urdf(self) -> Upload | None:
        """The uploaded URDF, unless a template is chosen in its place."""
        return self.urdf if self.source == "urdf" else None

    def files(self, with_log: bool = True) -> AbstractContextManager[axis_sets.Files]:
        """Opens the URDF and the log."""
        return axis_sets.uploaded(self.used_urdf, self.log if with_log else None, self.source == "urdf")

    @cached_property
    def robot(self) -> UrdfDescription | None:
        """The robot's joints and links. A template's are those of its example."""
        if self.source is None:
            return None
        if self.source in TEMPLATES:
            return _describe_template(self.source)
        with self.files(with_log=False) as files:
            assert files.urdf is not None
            return describe_urdf(files.urdf)

    @property
    def axes(self) -> list[str]:
        if self.robot is None:
            return self.logged_axes
        return [joint["name"] for joint in self.robot["joints"] if joint["is_axis"]]

    @property
    def example(self) -> Json:
        """The request that the form starts with, so that one click gives an answer. A user's own URDF has none."""
        if self.source and self.source in TEMPLATES:
            return example_of_template(self.source)
        if not self.is_example:
            return {}
        example: Json = deepcopy(dict(example_request()))
        example["robot"]["envelope"] = {}
        cycle = example_request("pick-and-place")["robot"]
        example["robot"] |= {name: value for name, value in cycle.items() if name in MOVE_FIELDS}
        return example

    def form_for(self, request: Json) -> AxesForm:
        """Returns the form, filled from a request."""
        own = [name for name, fields in request.get("axes", {}).items() if fields.keys() - {"model"}]
        if self.robot is None or self.source is None:
            return AxesForm(own, request)
        return RobotForm(self.robot, self.source, bool(self.log), own, request)

    def posted_form(self, posted: QueryDict) -> AxesForm:
        """Returns the form, filled from what the browser sent."""
        own = [name for name in self.axes if name in posted.getlist("own") and name != posted.get("drop-own")]
        if self.robot is None or self.source is None:
            return AxesForm(own, posted=posted)
        return RobotForm(self.robot, self.source, bool(self.log), own, posted=posted)


def source_of(request: Json) -> str:
    """Returns which of `SOURCES` the request for a robot uses."""
    return str(request.get("robot", {}).get("template", {}).get("kind", "urdf"))


@cache
def _describe_template(kind: str) -> UrdfDescription:
    template = TemplateSerializer().run_validation(example_of_template(kind)["robot"]["template"])
    return describe_urdf(io.BytesIO(template_urdf(template)))

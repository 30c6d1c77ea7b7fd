"""Requests that the tests start from, and what the latest job shows."""

from analysis.jobs.registry import get_kind
from analysis.models import Job
from analysis.saved.kinds import job_document
from tests.rvselect.mechanics.design.reference import RV40

MATCHING = {"power_kw": 2.26, "output_speed_rpm": 15, "ratio": 111, "ratio_tolerance": 0.03, "modules_mm": [1.25]}
TARGET = {"ratio": 111, "ratio_tolerance": 0, "modules_mm": [1.25]}
DESIGN = {"output_torque_nm": 1300, "output_speed_rpm": 15, **TARGET}
STRENGTH = {"geometry": RV40 | {"disc_width_mm": 10.5}, "output_torque_nm": 412, "output_speed_rpm": 15}


def document():
    return job_document(Job.objects.latest("pk"))


def follow_ups():
    job = Job.objects.latest("pk")
    return {step.kind: step.input for step in get_kind(job.kind).follow_ups(job.resolved, job.result)}

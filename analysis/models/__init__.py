"""What is stored."""

from analysis.models.axes import AxisSet
from analysis.models.drafts import AxesDraft, Draft, Upload
from analysis.models.jobs import Chunk, Installation, Job
from analysis.models.profiles import Profile, Selection
from analysis.models.projects import NAME_LENGTH, Project, Share, Visitor
from analysis.models.saved import SavedItem, SavedResult

__all__ = [
    "NAME_LENGTH",
    "AxesDraft",
    "AxisSet",
    "Chunk",
    "Draft",
    "Installation",
    "Job",
    "Profile",
    "Project",
    "SavedItem",
    "SavedResult",
    "Selection",
    "Share",
    "Upload",
    "Visitor",
]

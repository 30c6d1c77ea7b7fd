import pytest

from tests.analysis.saved.support import Person
from tests.support.jobs import messages  # noqa: F401


@pytest.fixture
def ann(db, messages):  # noqa: F811
    return Person("ann")


@pytest.fixture
def bob(db):
    return Person("bob")


@pytest.fixture
def project(ann, bob):
    """Ann's, which Bob may edit."""
    project = ann.project(customer="First customer")
    ann.share(project, bob)
    return project


@pytest.fixture
def uploads(settings, tmp_path):
    """Returns a function that lists the stored files of saved work."""
    settings.MEDIA_ROOT = tmp_path
    return lambda: sorted(path for path in tmp_path.glob("*/*") if path.is_file() and path.parent.name != "drafts")

import pytest

from tests.support.service import Service


@pytest.fixture
def migrated_site(tmp_path):
    """A `site` after its migrations, for a test that is not about them. On PostgreSQL, its first command runs them."""
    service = Service(tmp_path / "site")
    service.create_database("migrated")
    yield service
    service.close()

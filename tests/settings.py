"""The product's settings, on a scratch data folder so that tests never touch a user's data."""

import atexit
import os
import shutil
import tempfile

_scratch = tempfile.mkdtemp(prefix="rvselect-test-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("RVSELECT_") and not name.startswith("RVSELECT_TEST_")]:
    del os.environ[_name]
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["RVSELECT_DATA_DIR"] = _scratch
os.environ["RVSELECT_DATABASE_URL"] = os.environ.get("RVSELECT_TEST_DATABASE_URL", "")

from rvselect.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise every test's client would first list all the static files.
WHITENOISE_AUTOREFRESH = True

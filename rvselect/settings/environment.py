"""The environment and the folders that the other settings build on."""

import builtins
import math
import os
import re
import warnings
import zoneinfo
from pathlib import Path
from typing import Any

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

_TRUTH = dict.fromkeys(["1", "true", "yes", "on"], True) | dict.fromkeys(["0", "false", "no", "off"], False)
LARGEST_PICTURE_MB = 2


class Environment(environ.Env):
    """Reads the `RVSELECT_` variables.

    It refuses a value that it cannot read, naming the variable. An empty variable counts as unset.
    """

    def __init__(self) -> None:
        super().__init__()
        self.prefix = "RVSELECT_"

    def str(self, var: builtins.str, default: builtins.str = "") -> builtins.str:
        return os.environ.get(self.prefix + var) or default

    def bool(self, var: builtins.str, default: builtins.bool = False) -> builtins.bool:
        text = self.str(var).strip().lower()
        if text and text not in _TRUTH:
            raise self.fault(var, "true or false")
        return _TRUTH.get(text, default)

    def int(self, var: builtins.str, default: builtins.int, least: builtins.int = 0) -> builtins.int:
        return self._number(var, default, least, int, "a whole number")

    def float(self, var: builtins.str, default: builtins.float, least: builtins.float = 0) -> builtins.float:
        return self._number(var, default, least, float, "a number")

    def db_url(self, var: builtins.str) -> dict[builtins.str, Any]:
        """Returns a database's settings from its URL.

        The URL is left out of an error's message, since it may hold a password.
        """
        try:
            with warnings.catch_warnings(action="ignore"):
                database = self.db_url_config(self.str(var).strip())
        except (ValueError, ImproperlyConfigured):
            database = {}
        engine = database.get("ENGINE")
        name = database.get("NAME")
        if engine == "django.db.backends.sqlite3" and name and name != ":memory:":
            return {**database, "NAME": os.path.abspath(os.path.expanduser(name))}
        if engine == "django.db.backends.postgresql" and name:
            return {**database, "OPTIONS": {"connect_timeout": 5, **database.get("OPTIONS", {})}}
        raise ImproperlyConfigured(
            f"{self.prefix}{var} must look like postgres://user:password@host/name or sqlite:////path/to/file."
        )

    def picture(self, var: builtins.str) -> Path | None:
        """Returns the path of a PNG or JPEG file, or None if the variable is unset."""
        if not self.str(var):
            return None
        from PIL import Image

        path = Path(self.str(var)).expanduser().resolve()
        expected = f"a PNG or JPEG file of at most {LARGEST_PICTURE_MB} MB"
        try:
            if path.stat().st_size > LARGEST_PICTURE_MB * 2**20:
                raise self.fault(var, expected)
            with Image.open(path, formats=["PNG", "JPEG"]) as image:
                image.load()
        except (OSError, Image.DecompressionBombError):
            raise self.fault(var, expected) from None
        return path

    def fault(self, var: builtins.str, expected: builtins.str) -> ImproperlyConfigured:
        """Returns the error for a variable whose value is not as expected."""
        return ImproperlyConfigured(f"{self.prefix}{var} must be {expected}, not {self.str(var)!r}.")

    def _number(self, var: builtins.str, default: Any, least: builtins.float, cast: type, kind: builtins.str) -> Any:
        if not self.str(var).strip():
            return default
        try:
            value = cast(self.str(var))
        except ValueError:
            value = math.nan
        if not least <= value < math.inf:
            raise self.fault(var, f"{kind} of at least {least}")
        return value


env = Environment()

if env.str("TIME_ZONE"):
    try:
        zoneinfo.ZoneInfo(env.str("TIME_ZONE"))
    except (KeyError, ValueError, OSError):
        raise env.fault("TIME_ZONE", "a time zone such as Europe/Berlin") from None

URL_PREFIX = env.str("URL_PREFIX").strip().rstrip("/")
if not re.fullmatch(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*", URL_PREFIX):
    raise env.fault("URL_PREFIX", "a path such as /rvselect")

PACKAGE_DIR = Path(__file__).resolve().parent.parent
# A wheel carries fixtures/ inside the package; a checkout has it at the top.
FIXTURES_DIR = PACKAGE_DIR / "fixtures" if (PACKAGE_DIR / "fixtures").is_dir() else PACKAGE_DIR.parent / "fixtures"
DATA_DIR = Path(env.str("DATA_DIR") or platformdirs.user_data_dir("rvselect", False)).expanduser().resolve()


def unusable_data_dir(error: OSError) -> ImproperlyConfigured:
    """Returns the error for a data folder that cannot be written to."""
    return ImproperlyConfigured(
        f"Cannot use the data folder {DATA_DIR} ({error.strerror}). Set RVSELECT_DATA_DIR to a folder you can write to."
    )


try:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as _error:
    raise unusable_data_dir(_error) from None

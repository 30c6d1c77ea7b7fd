"""Limits on what one client may send."""

from rvselect.settings.environment import env

MAX_UPLOAD_MB = env.int("MAX_UPLOAD_MB", 200)
MAX_ANONYMOUS_UPLOAD_MB = env.int("MAX_ANONYMOUS_UPLOAD_MB", 10)
MAX_ROWS = env.int("MAX_ROWS", 5_000_000, least=1)
MAX_SEGMENTS = env.int("MAX_SEGMENTS", 10_000, least=1)
MAX_OPEN_JOBS = env.int("MAX_OPEN_JOBS", 50)

# A request apart from its files. The default follows the segment limit, at 500 bytes for each.
MAX_BODY_MB = env.int("MAX_BODY_MB", max(5, MAX_SEGMENTS // 2000), least=1)
MAX_JSON_DEPTH = env.int("MAX_JSON_DEPTH", 32, least=8)
MAX_JSON_VALUES = env.int("MAX_JSON_VALUES", max(300_000, 30 * MAX_SEGMENTS), least=1000)
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_BODY_MB * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = env.int("MAX_FORM_FIELDS", 8 * MAX_SEGMENTS + 1000, least=100)
# A log of 32 files, a URDF, and the request itself.
DATA_UPLOAD_MAX_NUMBER_FILES = 34
# A larger upload goes to a temporary file, which makes its answer about a tenth slower.
FILE_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "rvselect.storage.NamelessFileUploadHandler",
]

# From this size on, the pages read a log in a job, and one web process reads at most LARGE_READS files at once.
LOG_JOB_MB = env.int("LOG_JOB_MB", 20)
LARGE_READS = env.int("LARGE_READS", 1, least=1)

# Unsaved results and uploads of the Select page. Past a limit, the oldest go first.
DRAFT_HOURS = env.int("DRAFT_HOURS", 24, least=1)
MAX_DRAFTS = env.int("MAX_DRAFTS", 30, least=2)
MAX_ANONYMOUS_DRAFTS_MB = env.int("MAX_ANONYMOUS_DRAFTS_MB", 1000, least=1)

# A site that only its own machine can reach has no strangers to hold back.
_shared = env.str("ALLOWED_HOSTS") or env.str("BOUND_HOST", "localhost") not in ("localhost", "127.0.0.1", "::1")
ANONYMOUS_SELECTIONS_PER_MINUTE = env.int("ANONYMOUS_SELECTIONS_PER_MINUTE", 1200 if _shared else 1_000_000, least=1)

SIGN_IN_ATTEMPTS = env.int("SIGN_IN_ATTEMPTS", 10, least=1)
SIGN_IN_ATTEMPTS_PER_ADDRESS = env.int("SIGN_IN_ATTEMPTS_PER_ADDRESS", 10 * SIGN_IN_ATTEMPTS, least=1)
SIGN_IN_WINDOW_S = env.int("SIGN_IN_WINDOW_S", 300, least=1)

# With less room than this, /readyz answers 503.
MIN_FREE_MB = env.int("MIN_FREE_MB", 10, least=1)

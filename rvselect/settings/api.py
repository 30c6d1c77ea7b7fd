"""The REST framework and the OpenAPI schema."""

from rvselect import __version__
from rvselect.settings.environment import URL_PREFIX

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["rvselect.api.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rvselect.api.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "rvselect.api.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "rvselect.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "rvselect.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "TEST_REQUEST_RENDERER_CLASSES": [
        "rest_framework.renderers.JSONRenderer",
        "rest_framework.renderers.MultiPartRenderer",
    ],
}

SPECTACULAR_SETTINGS = {
    "TITLE": "rvselect",
    "VERSION": __version__,
    "DESCRIPTION": (
        "Select, design and tolerance RV reducers. Units are part of every field's name, and an unknown field is "
        "refused. To sign in, get a token from `POST /api/v1/token/` and send it as `Authorization: Token …`."
    ),
    "TAGS": [
        {"name": "select", "description": "Which catalog reducer lasts under a duty cycle"},
        {"name": "inspect", "description": "How a duty file would be read"},
        {"name": "token", "description": "Signing in"},
        {"name": "profiles", "description": "Saved duty cycles"},
        {"name": "selections", "description": "Stored answers and their reports"},
        {"name": "projects", "description": "A customer's profiles, selections and jobs, and who may see them"},
        {"name": "kinematics", "description": "What a set of tooth counts does"},
        {"name": "jobs", "description": "Design and accuracy calculations"},
        {"name": "reducers", "description": "The catalog"},
        {"name": "motors", "description": "The catalog of servo motors"},
        {"name": "materials", "description": "Gear materials"},
    ],
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVERS": [{"url": URL_PREFIX}] if URL_PREFIX else [],
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["rvselect.api.schema.add_errors"],
}

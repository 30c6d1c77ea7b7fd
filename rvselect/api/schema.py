"""What the OpenAPI schema says beyond the serializers' types: units, strictness and the one error shape."""

from typing import Any

from drf_spectacular import openapi

from rvselect.api.fields import StrictSerializer

ERRORS = {
    "400": ("BadRequest", "The input cannot be used. `errors` names each field and what is wrong with it."),
    "401": ("NotSignedIn", "The token is missing, wrong or revoked."),
    "403": ("Forbidden", "The user lacks the permission, or a browser session sent no CSRF token."),
    "404": ("NotFound", "There is no such thing, or it belongs to another user."),
    "429": ("TooManyRequests", "A limit was reached. Try again later."),
    "503": ("Unavailable", "The database does not answer."),
    "507": ("DiskFull", "The server has no room to write. What was stored before is safe."),
}
BODY_ERRORS = {
    "411": ("LengthRequired", "The body was sent in chunks, without `Content-Length`."),
    "413": ("TooLarge", "The body, the file or its content is past a size limit."),
    "415": ("UnsupportedMediaType", "The route does not read this `Content-Type`."),
}
CONDITION_ERRORS = {
    "409": ("Conflict", "Other edits kept coming between. Try again."),
    "412": ("PreconditionFailed", "It has changed since the `ETag` in `If-Match` was read. Nothing was written."),
}
ERROR_SHAPE = {
    "type": "object",
    "required": ["detail", "errors"],
    "properties": {
        "detail": {"type": "string", "description": "The whole error in one line."},
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "description": "One fault. It may carry more that helps to mend it, such as `line` or `candidates`.",
                "required": ["field", "message"],
                "properties": {
                    "field": {
                        "type": "string",
                        "description": "A path such as `segments[2].duration_s`; empty for the request as a whole.",
                    },
                    "message": {"type": "string"},
                },
            },
        },
    },
}


class AutoSchema(openapi.AutoSchema):
    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        """Closes a strict request to unknown fields. An answer stays open, as a later release may add to it."""
        schema = super()._map_basic_serializer(serializer, direction)
        if isinstance(serializer, StrictSerializer) and direction == "request":
            schema["additionalProperties"] = False
        return schema

    def _get_serializer_field_meta(self, field: Any, direction: Any) -> dict[str, Any]:
        """Adds a field's unit to its description."""
        meta = super()._get_serializer_field_meta(field, direction)
        if unit := getattr(field, "unit", ""):
            meta["x-unit"] = unit
            meta["description"] = f"{meta.get('description', '')} Unit: {unit}.".strip()
        return meta


def add_errors(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """Gives every operation the errors that the middleware and the exception handler can answer with."""
    components = result.setdefault("components", {})
    components.setdefault("schemas", {})["Problem"] = ERROR_SHAPE
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    components["responses"] = {
        name: {"description": description, "content": content}
        for name, description in (ERRORS | BODY_ERRORS | CONDITION_ERRORS).values()
    }
    for operations in result["paths"].values():
        for method, operation in operations.items():
            errors = ERRORS | BODY_ERRORS if method in ("post", "put", "patch") else ERRORS
            if any(parameter["name"] == "If-Match" for parameter in operation.get("parameters", [])):
                errors = errors | CONDITION_ERRORS
            shared = {status: {"$ref": f"#/components/responses/{name}"} for status, (name, _) in errors.items()}
            operation["responses"] = dict(sorted((shared | operation["responses"]).items()))
    return result

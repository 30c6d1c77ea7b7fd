"""Requests that may come with a file: JSON alone, or multipart with `file` and a JSON string `request`."""

import io
from collections.abc import Collection, Sequence
from pathlib import Path, PurePath
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from rvselect.api.fields import StrictSerializer
from rvselect.api.parsers import JSONParser, load_json
from rvselect.errors import InputError

PARSERS = [JSONParser, MultiPartParser]


class UploadSerializer(StrictSerializer):
    file = serializers.FileField(required=False, help_text="A table, log or bag. Repeat it for one file per signal.")
    request = serializers.CharField(required=False, help_text="The JSON request, as a string.")


def read_request(request: Request) -> tuple[dict[str, Any], Any]:
    """Returns the JSON object, and the uploaded file or None. Several files come as one."""
    return read_parts(request)[:2]


def read_parts(request: Request, extra: Collection[str] = ()) -> tuple[dict[str, Any], Any, dict[str, Any]]:
    """Returns what `read_request` does, and by name those of the `extra` file parts that were sent."""
    if not request.content_type.lower().startswith("multipart/"):
        return as_object(request.data), None, {}
    sent: Any = request.data
    parts = dict(sent.lists())
    for name, values in parts.items():
        if len(values) > 1 and name != "file":
            raise InputError("This part is given twice.", name[:100])
    text = parts.pop("request", [""])[0]
    # Some clients can only send a JSON part with a file name.
    text = text.read() if hasattr(text, "read") else text
    further = {name: _file(parts.pop(name)[0], name) for name in extra if name in parts}
    logs = parts.pop("file", [])
    # A bag's folder may hold empty files.
    files = [_file(part, "file", may_be_empty=len(logs) > 1) for part in logs]
    UploadSerializer().run_validation({name: values[0] for name, values in parts.items()})
    return as_object(load_json(text or "{}", "request"), "request"), one_file(files), further


def _file(part: Any, name: str, may_be_empty: bool = False) -> Any:
    try:
        return serializers.FileField(allow_empty_file=may_be_empty).run_validation(part)
    except serializers.ValidationError as error:
        raise serializers.ValidationError({name: error.detail}) from None


def files_in(path: Path) -> list[Path]:
    """Returns the files of the log at a command's path: all in a folder, or a file with what ROS 2 keeps beside it."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
        if not files:
            raise InputError(f"The folder {path} holds no files.")
        return files
    if not path.name.endswith((".db3", ".mcap", ".zstd")):
        return [path]
    files = [path]
    write_ahead_log = path.with_name(f"{path.name}-wal")
    if write_ahead_log.is_file():
        files.append(write_ahead_log)
    metadata = path.with_name("metadata.yaml")
    if metadata.is_file() and path.name in metadata.read_text("utf-8", "replace"):
        files.append(metadata)
    return files


def log_files(paths: Sequence[Path]) -> list[Path]:
    """Returns the files of the one log that a command's paths name, each once."""
    return list(dict.fromkeys(file for path in paths for file in files_in(path)))


def one_file(files: Sequence[Any]) -> Any:
    """Returns the only file, None, or an archive of several that the readers take as one log."""
    if len(files) < 2:
        return files[0] if files else None
    from rvselect.tables.formats.several import pack

    names = [PurePath(file.name).name for file in files]
    packed = SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)  # noqa: SIM115
    pack(zip(names, files, strict=True), packed)
    size = packed.seek(0, io.SEEK_END)
    packed.seek(0)
    return UploadedFile(
        packed, f"{PurePath(names[0]).stem[:100]} and {len(files) - 1} more.zip", "application/zip", size
    )


def as_object(data: Any, field: str = "") -> dict[str, Any]:
    """Returns the parsed JSON, and refuses any that is no object."""
    if not isinstance(data, dict):
        raise InputError("The request must be a JSON object.", field)
    return data

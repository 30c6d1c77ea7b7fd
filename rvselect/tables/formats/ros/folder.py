"""The files in a bag's folder: which are its parts, and what is missing from it."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from rvselect.mechanics.records import Finding
from rvselect.tables.formats.ros.containers import MCAP, ROS1, BagWalker
from rvselect.tables.formats.ros.sqlite_files import SQLITE
from rvselect.tables.formats.unpacking import ZSTD, Member, is_damage

SIGNATURES = (ROS1, MCAP, SQLITE, ZSTD)
METADATA_KEY = "rosbag2_bagfile_information"
_PART_NAME = re.compile(r"\.(db3|mcap|bag)(\.zstd)?$", re.IGNORECASE)
_NUMBERED_PART = re.compile(r"(.*_)(\d{1,3})(\.(?:db3|mcap|bag))")
_LARGEST_METADATA_BYTES = 300_000


def is_bag_folder(members: list[Member]) -> bool:
    """Tells whether the files are one bag: all its parts, or parts beside a file that only a bag's folder has."""
    logs = [member for member in members if not member.is_yaml]
    has_own_file = any(_is_metadata(member) or _is_sqlite_side_file(member) for member in members)
    return has_own_file or (bool(logs) and all(map(_is_part, logs)))


@dataclass
class _Metadata:
    """What metadata.yaml says that the bag holds."""

    part_names: list[str]
    message_count: int


class BagFolder:
    """Sorts a folder's files. `parts` are those that may hold messages, each once."""

    def __init__(self, members: list[Member]) -> None:
        self._members = members
        self._logs = {member.name.removesuffix("-wal"): member for member in members if member.name.endswith("-wal")}
        filled = [member for member in members if _is_part(member) and member.size]
        names = {member.name for member in filled}
        # Playing a compressed bag leaves each part unpacked beside it.
        self.parts = [one for one in filled if one.name == _plain_name(one.name) or _plain_name(one.name) not in names]

    def write_ahead_log(self, part: Member) -> Member | None:
        """Returns the file in which SQLite keeps the part's newest messages, if it was sent."""
        return self._logs.get(part.name)

    def findings(self, walked: BagWalker) -> list[Finding]:
        """Returns what the bag lacks, once its parts have been walked."""
        findings = []
        stated = [_read_metadata(member) for member in self._members if _is_metadata(member)]
        if None in stated:
            findings.append(Finding("bag_metadata_unread", "caution"))
        metadata = [one for one in stated if one]
        expected = sum(one.message_count for one in metadata)
        is_counted_whole = 0 < expected <= walked.message_count
        missing = self._missing_parts(metadata)
        if missing and not is_counted_whole:
            findings.append(Finding("bag_part_missing", "danger", {"names": missing}))
        elif walked.message_count < expected:
            findings.append(
                Finding("bag_messages_missing", "danger", {"count": walked.message_count, "stated": expected})
            )
        if walked.lacking_log and not is_counted_whole:
            names = [f"{name}-wal" for name in walked.lacking_log if name]
            findings.append(Finding("bag_wal_missing", "danger", {"names": names}))
        if any(log.size for log in self._logs.values()) and not is_counted_whole:
            findings.append(Finding("bag_not_closed", "caution"))
        others = [one.name for one in self._members if not (one.is_yaml or _is_part(one) or _is_sqlite_side_file(one))]
        if others:
            findings.append(Finding("files_unused", "note", {"names": others}))
        return findings

    def _missing_parts(self, metadata: list[_Metadata]) -> list[str]:
        """Returns the parts that are empty, or absent though the metadata, a side file or a numbering names them."""
        present = {_plain_name(part.name) for part in self.parts}
        named = {name for one in metadata for name in one.part_names}
        named |= {_plain_name(member.name) for member in self._members if _is_part(member)}
        named |= {member.name.rpartition("-")[0] for member in self._members if _is_sqlite_side_file(member)}
        named |= _numbers_between(present)
        return sorted(named - present)


def _numbers_between(names: set[str]) -> set[str]:
    """Returns the names that fill the gaps among numbered parts, as log_1.db3 does between log_0.db3 and log_2.db3."""
    series: dict[tuple[str, str], list[int]] = {}
    for name in names:
        numbered = _NUMBERED_PART.fullmatch(name)
        if numbered:
            series.setdefault((numbered[1], numbered[3]), []).append(int(numbered[2]))
    return {
        f"{stem}{number}{suffix}"
        for (stem, suffix), numbers in series.items()
        for number in range(min(numbers), max(numbers))
        if number not in numbers
    }


def _read_metadata(member: Member) -> _Metadata | None:
    """Returns None for a file that is not as a recorder writes it."""
    import yaml

    if member.size > _LARGEST_METADATA_BYTES:
        return None
    try:
        # This loader makes only text, lists and dictionaries.
        content = yaml.load(member.read(), yaml.BaseLoader)[METADATA_KEY]
        names = [PurePosixPath(path.replace("\\", "/")).name for path in content["relative_file_paths"][:1000]]
        return _Metadata([_plain_name(name[-200:]) for name in names], int(content.get("message_count", 0)))
    except Exception as error:
        if not is_damage(error):
            raise
        return None


def _plain_name(name: str) -> str:
    return name.removesuffix(".zstd")


def _is_part(member: Member) -> bool:
    is_empty_part = not member.size and _PART_NAME.search(member.name) is not None
    is_damaged_part = member.name.lower().endswith((".db3", ".mcap"))
    return member.start.startswith(SIGNATURES) or is_empty_part or is_damaged_part


def _is_metadata(member: Member) -> bool:
    return member.is_yaml and METADATA_KEY.encode() in member.start


def _is_sqlite_side_file(member: Member) -> bool:
    return member.name.endswith(("-wal", "-shm", "-journal"))

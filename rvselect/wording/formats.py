"""The words for what is found in a bag or a file of arrays."""

from rvselect.tables.cells import listed
from rvselect.wording.findings import Sentences

SENTENCES: Sentences = {
    "bag_cut": lambda count: (
        f"The bag is cut short. Its first {count:,} messages of joint states were read, and any load after them is "
        "not known."
    ),
    "bag_part_missing": lambda names: (
        f"The bag is not whole: {listed(names)} {'is' if len(names) == 1 else 'are'} missing or empty. The loads "
        "recorded there are not known, and may be the highest.",
        "Send the bag's whole folder.",
    ),
    "bag_messages_missing": lambda count, stated: (
        f"The bag is not whole: it holds {count:,} of the {stated:,} messages that its metadata.yaml counts. The loads "
        "in the others are not known, and may be the highest.",
        "Copy the bag's whole folder again.",
    ),
    "bag_wal_missing": lambda names: (
        "The bag may not be whole. If its recorder was killed, its newest messages are in "
        f"{listed(names) or 'a file beside it whose name ends in -wal'}, which did not come with it.",
        "Send the bag's whole folder, with its metadata.yaml or its -wal file.",
    ),
    "bag_not_closed": (
        "The recorder did not close this bag. The messages in its -wal file were read, but the last moments before it "
        "stopped may not have been stored."
    ),
    "bag_metadata_unread": "The bag's metadata.yaml could not be read, so it is not known whether the bag is whole.",
    "trajectory_cut": lambda line: (
        f"The trajectory is cut short at line {line}, so the rest of the motion is not known.",
        "Echo it again, and wait until it has been printed.",
    ),
    "text_lines_skipped": lambda lines, count: (
        f"Lines that are not rows of numbers were skipped, {count:,} in all: {', '.join(map(str, lines))}"
        f"{' and others' if count > len(lines) else ''}. Any load in them was not counted."
    ),
    "message_cut": lambda line: f"The message at line {line} is cut short and was left out.",
    "list_misfit": lambda field, count: (
        f"In {count:,} of the messages, the {field} has another length than the list of names. It was left out there, "
        "as its values cannot be given to the joints."
    ),
    "stamps_from_recorder": (
        "The messages' own time stamps are zero or stand still, so the time of recording was used. "
        "It is less even, and in a simulation it may run at another pace."
    ),
    "stamps_missing": "The messages' time stamps are zero or stand still, so they give no time.",
    "unstamped_left_out": lambda count: f"The time stamp is zero in {count:,} of the messages, which were left out.",
    "arrays_left_out": lambda names: f"What is no series of real numbers was left out: {listed(names)}.",
}

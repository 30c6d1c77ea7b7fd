"""Files of the binary formats, written on the spot."""

import io
import struct
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from rvselect.tables.cells import Percent

JOINT_STATE = "sensor_msgs/msg/JointState"
START_NS = 1_767_225_600 * 10**9


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods_row(cells, times=1, wide=1):
    def value(cell):
        if isinstance(cell, str):
            return f'office:value-type="string" office:string-value="{cell}"' if cell else ""
        return f'office:value-type="float" office:value="{cell}"'

    inside = "".join(f'<table:table-cell table:number-columns-repeated="{wide}" {value(cell)}/>' for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{inside}</table:table-row>'


def ods(rows):
    return zipped({"content.xml": f'<office:body><table:table table:name="Log">{rows}</table:table></office:body>'})


class Formula(float):
    """A formula's stored result."""


class Clock(float):
    """A share of a day, in Excel's built-in format 33, which is an East Asian time."""


def _style(cell):
    return {Percent: 1, Clock: 2}.get(type(cell), 0)


def xls(rows, calculate_on_load=False):
    """An Excel 97 workbook. Cells are text, numbers, percentages, times or formulas."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(part):
        return record(0x809, struct.pack("<4H8x", 0x600, part, 0, 1997))

    def cell(line, column, value):
        place = struct.pack("<3H", line, column, _style(value))
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        if isinstance(value, Formula):
            return record(6, place + struct.pack("<dH4xH", value, 2 * calculate_on_load, 0))
        return record(0x203, place + struct.pack("<d", value))

    styles = b"".join(record(0xE0, struct.pack("<3H14x", 0, code, 0xFFF5)) for code in (0, 9, 33))
    top = begin(5) + styles
    index = record(0x85, struct.pack("<I2xBx3s", len(top) + 19, 3, b"Log")) + record(0x0A)
    cells = b"".join(cell(line, *entry) for line, row in enumerate(rows) for entry in enumerate(row))
    return _compound_file(top + index + begin(0x10) + cells + record(0x0A))


def _compound_file(stream):
    """The container of an xls file, for a stream of up to 60 kB: the table of sectors, the directory, the stream."""
    stream = stream.ljust(max(-(-len(stream) // 512) * 512, 4096), b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1")
    header += struct.pack("<16x5H10xii4xi4i", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, -2, 0, -2, 0)
    table = [-3, -2, *range(3, len(stream) // 512 + 2), -2]

    def entry(name, kind, child, start, size):
        named = struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2)
        return named + struct.pack("<Bx3i36xii4x", kind, -1, -1, child, start, size)

    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    sectors = struct.pack(f"<{len(table)}i", *table).ljust(512, b"\xff")
    return (header + bytes(4)).ljust(512, b"\xff") + sectors + directory.ljust(512, b"\0") + stream


def xlsb(rows, calculate_on_load=False):
    """Cells are text, numbers, percentages, times, formulas or ZeroDivisionError."""

    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, _style(value))
        if isinstance(value, Formula):
            return record(9, place + struct.pack("<d10x", value))
        if value is ZeroDivisionError:
            return record(3, place + b"\x07")
        return record(6, place + text(value)) if isinstance(value, str) else record(5, place + struct.pack("<d", value))

    cells = (
        record(0, struct.pack("<I13x", line)) + b"".join(cell(*entry) for entry in enumerate(row))
        for line, row in enumerate(rows)
    )
    settings = record(157, struct.pack("<24xH", calculate_on_load))
    link = '<Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "xl/workbook.bin": record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Log")) + settings,
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/styles.bin": record(617) + b"".join(record(47, struct.pack("<2xH12x", code)) for code in (0, 9, 33)),
            "xl/worksheets/sheet1.bin": record(145) + b"".join(cells) + record(146),
        }
    )


def write_bag(path, messages, kind, packing=None):
    """With rosbags' own writers, which make a folder for ROS 2. The file itself is returned.

    A message has `time` in s, and may have `topic`, `stamp` in ns, `name`, `position`, `velocity` and `effort`.
    `packing` is "bz2" or "lz4" for ROS 1, and "storage", "message" or "file" for ROS 2.
    """
    is_ros1 = kind == "bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    state, header, time = map(store.types.get, (JOINT_STATE, "std_msgs/msg/Header", "builtin_interfaces/msg/Time"))
    if is_ros1:
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
        if packing:
            writer.set_compression(writer.CompressionFormat[packing.upper()])
    else:
        plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer, serialize = rosbag2.Writer(path, version=9, storage_plugin=plugin), store.serialize_cdr
        if packing:
            writer.set_compression(rosbag2.CompressionMode[packing.upper()], rosbag2.CompressionFormat.ZSTD)
    with writer:
        chatter, topics = writer.add_connection("/chatter", "std_msgs/msg/String", typestore=store), {}
        writer.write(chatter, START_NS, serialize(store.types[chatter.msgtype]("hello"), chatter.msgtype))
        for message in messages:
            topic, received = message.get("topic", "/joint_states"), START_NS + round(message["time"] * 1e9)
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, JOINT_STATE, typestore=store)
            head = header(*[0] * is_ros1, time(*divmod(message.get("stamp", received), 10**9)), "")
            lists = (np.array(message.get(field, []), float) for field in ("position", "velocity", "effort"))
            writer.write(topics[topic], received, serialize(state(head, message.get("name", []), *lists), JOINT_STATE))
    return path if is_ros1 else next(file for file in path.iterdir() if file.suffix != ".yaml")


def bag(messages, kind="mcap", packing=None):
    with TemporaryDirectory() as folder:
        return write_bag(Path(folder, "log"), messages, kind, packing).read_bytes()


def echo(messages):
    """As `rostopic echo` prints them."""

    def printed(message):
        seconds, rest = divmod(message.get("stamp", START_NS + round(message["time"] * 1e9)), 10**9)
        lists = (f"{field}: {list(message.get(field, []))}\n" for field in ("name", "position", "velocity", "effort"))
        head = f"header: \n  seq: 1\n  stamp: \n    secs: {seconds}\n    nsecs: {rest:9}\n  frame_id: ''\n"
        return f"{head}{''.join(lists)}---\n"

    return "".join(map(printed, messages)).encode()

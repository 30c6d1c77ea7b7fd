"""MATLAB, NumPy and Parquet files, written by their own libraries."""

import io
import os
import struct
import sys
from subprocess import CompletedProcess

import numpy as np
import pytest
from scipy.io import savemat

from rvselect.errors import InputError, TooLargeError
from rvselect.tables import read_duty, read_table
from tests.tables.in_process import readers_in_process  # noqa: F401
from tests.tables.support import MOVE, SI, as_file, codes, field, joints, means, packed, read, refusal

pytestmark = pytest.mark.usefixtures("readers_in_process")

TIME, POSITION, SPEED, TORQUE = joints()
NAMES = ["base", "shoulder", "elbow"]


def saved(save, *arguments, **named):
    save(file := io.BytesIO(), *arguments, **named)
    return file.getvalue()


def npz(**arrays):
    return saved(np.savez_compressed, **arrays)


def mat(**variables):
    return saved(savemat, variables, do_compression=True)


def parquet(**columns):
    pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    return saved(lambda file: pq.write_table(pa.table(columns), file))


def assert_move(content, **said):
    table = read(content, **said)
    assert (*means(table), table.time_s[-1]) == pytest.approx((*MOVE, 4), abs=0.006)
    return table


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_matrix_has_an_axis_in_each_row_or_column(turn):
    content = npz(time_s=TIME, speed_rad_s=turn(SPEED), torque_nm=turn(TORQUE), ratio=121)
    assert refusal(content).details["candidates"] == list("123456")
    assert codes(assert_move(content, axis=2)) == {"arrays_left_out": "note"}


def test_the_time_tells_the_samples_from_the_axes_in_a_short_table():
    content = npz(duration_s=[1, 2], speed_rpm=[[1, 2, 3], [4, 5, 6]], torque_nm=[[7, 8, 9], [10, 11, 12]])
    assert read(content, axis=3).torque_nm.tolist() == [9, 12]


def test_a_list_of_names_names_the_columns():
    assert_move(npz(t=TIME, joint_names=NAMES, dq=SPEED[:3].T, tau=TORQUE[:3].T), axis="shoulder", **SI)
    table = np.column_stack([TIME, SPEED[1], TORQUE[1]])
    assert_move(npz(data=table, columns=["time (s)", "speed (rad/s)", "torque (Nm)"]))


@pytest.mark.parametrize(("ids", "axis"), [(NAMES, "shoulder"), ([11, 12, 13], 12)])
def test_a_row_for_each_joint(ids, axis):
    content = npz(time=TIME.repeat(3), joint=ids * len(TIME), speed=SPEED[:3].T.ravel(), torque=TORQUE[:3].T.ravel())
    assert refusal(content, **SI).field == "trace.axis"
    assert_move(content, axis=axis, **SI)


def test_npy_files_of_a_table_of_records_and_of_one_signal_each():
    assert_move(saved(np.save, np.array([TIME, SPEED[1], TORQUE[1]])), time=1, speed=2, torque=3, **SI)
    stamps = np.datetime64("2026-01-01") + (TIME * 1000).round().astype("m8[ms]")
    records = np.rec.fromarrays([stamps, SPEED[1], TORQUE[1]], names="time,speed_rad_s,torque_nm")
    assert_move(saved(np.save, records))
    files = {"time__npy": TIME, "speed__npy": SPEED[1], "torque__npy": TORQUE[1]}
    assert_move(packed(**{name: saved(np.save, values) for name, values in files.items()}), **SI)


def test_signals_of_different_lengths_follow_their_own_clocks():
    content = npz(time_a_s=[0, 1, 2], time_b_s=[0, 2], torque_nm=[10, 30], speed_rpm=[1, 2, 3])
    assert read(content).torque_nm.tolist() == [10, 20, 30]


def test_any_nan_is_an_empty_value():
    torque = np.array([0x41200000, 0x7F800001, 0x41F00000], "u4").view("f4")  # 10, a signalling NaN, 30
    assert read(npz(time_s=[0, 1, 2], speed_rpm=[5, 5, 5], torque_nm=torque)).torque_nm.tolist() == [10, 20, 30]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_python_objects_are_never_unpickled(tmp_path):
    trap = np.array([Trap(str(tmp_path / "sprung"))] * 2)
    assert "Python objects are not read" in refusal(npz(log=trap)).message
    assert_move(npz(time=TIME, speed=SPEED[1], torque=TORQUE[1], notes=trap), **SI)
    assert not (tmp_path / "sprung").exists()


def test_an_array_may_not_claim_more_than_it_has():
    assert "damaged" in refusal(saved(np.save, TIME).replace(b"(101,), }       ", b"(1010000000,), }")).message


def test_matlab_structs_with_names_and_simulink_signals():
    log = {"t": TIME, "names": np.array(NAMES, object), "velocity": SPEED[:3], "torque": TORQUE[:3], "gain": 2j}
    assert_move(mat(log=log), axis="shoulder", **SI)
    signals = np.array([(SPEED[1], "speed"), (TORQUE[1], "torque")], [("values", object), ("label", object)])
    assert_move(mat(ScopeData={"time": TIME, "signals": signals}), **SI)


@pytest.mark.process
def test_matlab_files_that_cannot_be_read():
    assert "-v7" in refusal(b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF").message
    assert "damaged" in refusal(field("move.mat")[:-30]).message
    # With this kind of number, the library reads outside its table of kinds.
    content = saved(savemat, {"t": TIME}).replace(struct.pack("<II", 9, 808), struct.pack("<II", 0x7FFF, 808))
    assert "damaged" in refusal(content).message


@pytest.mark.process
def test_a_matlab_cell_array_may_not_claim_any_memory():
    content = saved(savemat, {"c": np.array([1, "a", 2], object)})
    content = content.replace(struct.pack("<4I", 5, 8, 1, 3), struct.pack("<4I", 5, 8, 20_000, 20_000))
    with pytest.raises(TooLargeError):
        read_duty(as_file(content), max_bytes=10**6)


def test_parquet_with_stamps_nulls_and_lists_whose_order_changes():
    stamps = np.datetime64("2026-01-01", "us") + (TIME * 1000).round().astype("m8[ms]")
    speed, torque = ([np.roll(row, at).tolist() for at, row in enumerate(signal[:3].T)] for signal in (SPEED, TORQUE))
    names = [np.roll(NAMES, at).tolist() for at in range(len(TIME))]
    assert_move(parquet(stamp=stamps, name=names, velocity=speed, torque=torque), axis="shoulder", **SI)
    table = read(parquet(time_s=[0, 1, 2], drive=[{"speed_rpm": 5, "torque_nm": value} for value in (10, None, 30)]))
    assert table.torque_nm.tolist() == [10, 20, 30]


@pytest.mark.process
def test_parquet_that_cannot_be_read(monkeypatch):
    content = parquet(time=TIME)
    assert "damaged" in refusal(content[:-20]).message
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert 'the extra "parquet"' in refusal(content).message


@pytest.mark.parametrize("write", [npz, mat, parquet])
def test_the_limits_hold_after_unpacking(write):
    content = write(torque=np.full(200_000, 0.5))
    with pytest.raises(TooLargeError, match="Unpacked"):
        read_duty(as_file(content), max_bytes=10**6)
    with pytest.raises(TooLargeError, match="over 1,000 rows"):
        read_duty(as_file(content), max_rows=1000)


def test_several_files_share_the_limits_on_columns_and_processes():
    wide = npz(time=TIME, other=np.zeros((101, 60)))
    with pytest.raises(TooLargeError, match="over 50 arrays or columns"):
        read_duty(as_file(packed(a__npz=wide, b__npz=wide)), max_bytes=10**6)
    assert "up to 4 MATLAB" in refusal(packed(**{f"{name}__mat": field("move.mat") for name in "abcde"})).message


@pytest.mark.process
@pytest.mark.parametrize("write", [mat, parquet])
def test_the_sandbox_hands_back_arrays_and_errors(write):
    content = write(time=TIME, speed=SPEED[1], torque=TORQUE[1])
    assert_move(content, **SI)
    with pytest.raises(TooLargeError, match="Unpacked"):
        read_duty(as_file(write(torque=np.full(200_000, 0.5))), max_bytes=10**6)


@pytest.mark.parametrize(
    ("status", "words"), [(-9, b""), (1, b"MemoryError"), (1, b"OpenBLAS error: Memory allocation still failed")]
)
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux kills a process to make room.")
@pytest.mark.process
def test_a_sandbox_that_dies_for_lack_of_memory_says_so(status, words, monkeypatch):
    monkeypatch.setattr("subprocess.run", lambda *_, **__: CompletedProcess([], status, b"", words))
    assert refusal(field("move.mat")).details == {"out_of_memory": True}


def test_a_log_is_no_small_table():
    with pytest.raises(InputError, match="not a table"):
        read_table(as_file(field("move.mat")))

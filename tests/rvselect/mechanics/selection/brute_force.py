"""The motor's checks written out from the manual, sample by sample and pair by pair, with none of the shortcuts."""

import numpy as np


def motor_instants(cycle, ratio, efficiency, inertia, no_load):
    """The seconds, motor speed and motor torque at both ends of each step. `inertia` may be a column of several."""
    step = np.tile(cycle.step_s, 2)
    rise = np.tile(np.diff(cycle.speed_rpm), 2) * np.pi / 30
    speed = np.append(cycle.speed_rpm[:-1], cycle.speed_rpm[1:])
    moves = np.where(speed == 0, np.roll(speed, speed.size // 2), speed)
    torque = np.append(cycle.torque_nm[:-1], cycle.torque_nm[1:])
    rotor = inertia * ratio * np.divide(rise, step, out=np.zeros_like(step), where=step > 0)
    sign = np.sign(np.where(torque == 0, moves, torque))
    size = np.abs(torque) / ratio
    driving = sign * np.maximum(size / efficiency, size + no_load) + rotor
    braking = np.where(size * efficiency < no_load, no_load + np.abs(rotor), sign * size * efficiency + rotor)
    total = np.where(moves == 0, sign * size + rotor, np.where(torque * moves < 0, braking, driving))
    return step / 2, np.abs(speed) * ratio, np.abs(total)


def worst_utilisations(cycle, load_inertia, reducer, column, centre_gear, motors, usable=1.0, brake=False):
    """For one ratio of a reducer: each motor's worst utilisation over the highest that passes."""

    def of_motors(name):
        return np.array([motor[name] for motor in motors], dtype=float)[:, None]

    ratio = reducer["ratios"][column] * centre_gear
    efficiency = (reducer["startup_efficiency_pct"] or 70) / 100
    own = (reducer["input_inertia_kgm2"][column] if reducer["input_inertia_kgm2"] else 0) / centre_gear**2
    rotor = of_motors("rotor_inertia_kgm2")
    if brake:
        rotor = np.fmax(rotor, of_motors("rotor_inertia_with_brake_kgm2"))
    no_load = (reducer["no_load_starting_torque_nm"] or 0) / centre_gear
    seconds, speed, torque = motor_instants(cycle, ratio, efficiency, rotor + own, no_load)
    rms = np.sqrt((seconds * torque**2).sum(axis=1, keepdims=True) / seconds.sum())
    mean_speed = (seconds * speed).sum() / seconds.sum()
    rests = (cycle.speed_rpm[:-1] == 0) & (cycle.speed_rpm[1:] == 0) & (cycle.step_s > 1e-6)
    held = np.abs(cycle.torque_nm[:-1][rests]).max(initial=0) / ratio

    rated, peak = of_motors("rated_torque_nm"), of_motors("peak_torque_nm")
    rated_speed, top_speed = of_motors("rated_speed_rpm"), of_motors("max_speed_rpm")
    fall = np.clip((speed - rated_speed) / np.maximum(top_speed - rated_speed, 1e-9), 0, 1)
    curve = peak + np.where(top_speed > rated_speed, fall, 0) * (rated * rated_speed / top_speed - peak)
    stall = of_motors("stall_torque_nm")
    used = [
        speed.max() / top_speed,
        (torque / curve).max(axis=1, keepdims=True),
        rms / (rated * np.minimum(1, rated_speed / mean_speed)),
        held / (0.7 * np.where(np.isnan(stall), rated, stall)),
        1.5 * held / of_motors("brake_torque_nm") if brake else 0 * rated,
    ]
    return np.maximum(np.fmax.reduce(used) / usable, (load_inertia / ratio**2 + own) / rotor / 10)[:, 0]

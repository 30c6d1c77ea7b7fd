"""A robot's worst loads by another way: Pinocchio's dynamics, and scipy's L-BFGS-B from many starts."""

import itertools
from xml.etree import ElementTree

import numpy as np
from scipy.optimize import minimize

from tests.support.robots import pinocchio


class Oracle:
    """Reads the URDF by itself. `carried` are (link, mass, centre, inertia, whether it is the payload)."""

    def __init__(self, text, names, carried=(), gravity=(0, 0, -9.80665), fittings=None):
        self.pin = pinocchio()
        self.names = names
        self.fittings = fittings or {}
        self.models = {loaded: self._model(text, carried, loaded, gravity) for loaded in (False, True)}
        self.data = self.models[True].createData()
        self.payloads = (False, True) if any(item[-1] for item in carried) else (True,)
        model = self.models[True]
        self.gains = np.zeros((model.nv, len(names)))
        self.offsets = np.zeros(model.nv)
        self.axes = {}
        for joint in ElementTree.fromstring(text).findall("joint"):
            if joint.get("type") == "fixed":
                continue
            number = model.getJointId(joint.get("name"))
            mimic = joint.find("mimic")
            follows = {"joint": joint.get("name")} if mimic is None else mimic.attrib
            self.gains[number - 1, names.index(follows["joint"])] = float(follows.get("multiplier", 1))
            self.offsets[number - 1] = float(follows.get("offset", 0))
            if mimic is None and joint.get("type") == "revolute":
                given = joint.find("axis")
                axis = np.array([1.0, 0, 0] if given is None else given.get("xyz").split(), dtype=float)
                self.axes[joint.get("name")] = number, axis / np.linalg.norm(axis)

    def _model(self, text, carried, loaded, gravity):
        model = self.pin.buildModelFromXML(text)
        model.gravity.linear = np.array(gravity, dtype=float)
        for link, mass, centre, inertia, is_payload in carried:
            if loaded or not is_payload:
                frame = model.frames[model.getFrameId(link)]
                body = self.pin.Inertia(mass, np.array(centre, dtype=float), np.diag(np.array(inertia, dtype=float)))
                model.appendBodyToJoint(frame.parentJoint, body, frame.placement)
        return model

    def loads(self, q, v, a, loaded, names):
        """Returns the named axes' rigid-body T, M, Fa and Fr."""
        model = self.models[bool(loaded)]
        torques = self.pin.rnea(model, self.data, self.gains @ q + self.offsets, self.gains @ v, self.gains @ a)
        torques = self.gains.T @ torques
        rows = []
        for name in names:
            number, z = self.axes[name]
            place = self.names.index(name)
            wrench = self.data.f[number]
            force, moment, torque = wrench.linear, wrench.angular, torques[place]
            fitting = self.fittings.get(name)
            if fitting:
                moment = moment - fitting.flange_offset_mm / 1000 * np.cross(z, force)
                if fitting.counterbalance:
                    torque -= np.interp(np.degrees(q[place]), *np.transpose(fitting.counterbalance))
            axial = z @ force
            tilting = max(moment @ moment - (z @ moment) ** 2, 0) ** 0.5
            rows.append((abs(torque), tilting, abs(axial), max(force @ force - axial**2, 0) ** 0.5))
        return rows

    def corners(self, speed, acceleration):
        """Returns each (speed, acceleration, loaded) of one joint moving, or of rest if no speed is given."""
        unit = np.eye(len(self.names))
        if speed is None:
            return [(0 * unit[0], 0 * unit[0], loaded) for loaded in self.payloads]
        cases = itertools.product(unit, (0, 1), (-1, 1), self.payloads)
        return [(one * speed * fast, one * acceleration * sign, loaded) for one, fast, sign, loaded in cases]

    def worst(self, lower, upper, speed=None, acceleration=None, poses=64, starts=3):
        """Returns each axis's four largest loads, from the best `starts` of `poses` random poses at every corner."""
        random = np.random.default_rng(0)
        names = list(self.axes)
        states = [(random.uniform(lower, upper), *c) for c in self.corners(speed, acceleration) for _ in range(poses)]
        tried = np.array([self.loads(*state, names) for state in states])
        bounds = list(zip(lower, upper, strict=True))
        worst = {name: np.zeros(4) for name in names}
        for (place, name), load in itertools.product(enumerate(names), range(4)):
            for start in np.argsort(-tried[:, place, load])[:starts]:
                pose, *corner = states[start]
                found = minimize(self._negative, pose, (corner, name, load), method="L-BFGS-B", bounds=bounds)
                worst[name][load] = max(worst[name][load], -found.fun)
        return worst

    def _negative(self, pose, corner, name, load):
        return -self.loads(pose, *corner, [name])[0][load]

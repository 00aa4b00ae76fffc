"""What an IMU on a rigid body reads, by differentiating the body's position and attitude."""

import numpy as np
import pandas as pd

G = 9.81
FORCE, RATES = (["acc_x", "acc_y", "acc_z"], ["gyro_x", "gyro_y", "gyro_z"])
FRD = np.diag([1.0, -1.0, -1.0])
START = 1.7e9
TRANSLATIONS, ROTATIONS = ("surge", "sway", "heave"), ("roll", "pitch", "yaw")


def about(axis, degrees):
    """Right-handed turns. With x forward, y to port and z up, a roll about x lifts the port side,
    and a pitch about y lowers the bow."""
    angle = np.radians(degrees)
    turn = np.zeros((*np.shape(angle), 3, 3))
    one, other = (axis + 1) % 3, (axis + 2) % 3
    turn[..., axis, axis] = 1
    turn[..., one, one] = turn[..., other, other] = np.cos(angle)
    turn[..., other, one], turn[..., one, other] = np.sin(angle), -np.sin(angle)
    return turn


def waves(seed, size, time):
    """Motion with periods of 4 to 16 s, and this standard deviation."""
    random = np.random.default_rng(seed)
    freq, phase = random.uniform(1 / 16, 1 / 4, 24), random.uniform(0, 2 * np.pi, 24)
    weight = freq**-1.5 / np.linalg.norm(freq**-1.5)
    return size * np.sqrt(2) * np.cos(2 * np.pi * np.outer(time, freq) + phase) @ weight


def truth(time, size=1.0, names=TRANSLATIONS + ROTATIONS):
    sizes = {"surge": 0.6, "sway": 0.6, "heave": 0.7, "roll": 4.0, "pitch": 2.0, "yaw": 1.0}
    return {
        name: waves(seed, size * x, time)
        for seed, (name, x) in enumerate(sizes.items())
        if name in names
    }


def record(time, mount=FRD, size=1.0, speed=0.0, raft=False, noise=1.0):
    """A cheap sensor's table. The columns of ``mount`` are its axes in the hull's.

    At a ``speed`` the hull turns by 90° in the third minute. A ``raft`` is pushed along by its slope.
    """

    def heading(t):
        return 45 * np.tanh((t - 150) / 25) * bool(speed)

    def attitude(t):
        now = truth(t, size, ROTATIONS)
        turn = about(2, now["yaw"] + heading(t)) @ about(1, now["pitch"]) @ about(0, now["roll"])
        return turn @ mount

    def velocity(t):
        later, earlier = (truth(t + by, size, TRANSLATIONS) for by in (step, -step))
        own = [(later[name] - earlier[name]) / (2 * step) for name in TRANSLATIONS]
        return np.transpose(own) + speed * about(2, heading(t))[:, :, 0]

    step, random = 1e-3, np.random.default_rng(0)
    force = (velocity(time + step) - velocity(time - step)) / (2 * step) + [0, 0, G]
    turn = attitude(time)
    if raft:
        deck = turn @ mount[2]
        force = deck * force[:, 2:] / deck[:, 2:]
    spin = turn.transpose(0, 2, 1) @ (attitude(time + step) - attitude(time - step)) / (2 * step)
    rates = np.degrees(spin[:, [2, 0, 1], [1, 2, 0]]) + np.array([0.8, -1.1, 0.5])
    table = pd.DataFrame({"time": START + time})
    table[FORCE] = np.einsum("nji,nj->ni", turn, force) + np.array([0.05, -0.03, 0.2])
    table[FORCE] += random.normal(0, 0.01 * noise, (len(time), 3))
    table[RATES] = rates + random.normal(0, 0.03 * noise, (len(time), 3))
    return table


def errors(motion, size=1.0):
    """Each motion's root mean square error about its mean, over its standard deviation."""
    true = truth(motion["time"].values.astype("M8[us]").astype(float) / 1e6 - START, size)
    return {
        name: float(np.nanstd(motion[name].values - true[name]) / true[name].std())
        for name in ("heave", "roll", "pitch")
        if name in motion
    }

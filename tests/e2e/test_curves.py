"""Curves, eases, paths and slerp, as `inspect` shows them, against SciPy and the published formulas."""
import numpy as np
import pytest
from numpy import cos, pi, sin, sqrt
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation, Slerp


def play(orrery, key, tracks, movie, field="position"):
    """The frames' times, and for each track its object's `field` at each frame."""
    scene = {"movie": movie, "camera": {"position": [0, 0, 9]}, "objects": [{key: track} for track in tracks]}
    frames = orrery.inspect_all(scene)
    values = np.array([[item[field] for item in frame["objects"]] for frame in frames])
    return np.array([frame["time"] for frame in frames]), values.swapaxes(0, 1)


def random_keys(random, count, closed):
    times = np.concatenate([[0], np.cumsum(np.exp(random.uniform(-2, 1, count - 1)))])
    values = random.uniform(-5, 5, (count, 3))
    values[random.integers(count), 0] = values[random.integers(count), 0]
    if closed:
        values[-1] = values[0]
    return times * 4 / times[-1], values


def periodic_pchip(times, values):
    """The middle one of three periods."""
    return PchipInterpolator(np.concatenate([times[:-1] - 4, times, times[1:] + 4]),
                             np.concatenate([values[:-1], values, values[1:]]))


CUBICS = {
    ("smooth", False): PchipInterpolator,
    ("smooth", True): periodic_pchip,
    ("spline", False): lambda times, values: CubicSpline(times, values, bc_type="natural"),
    ("spline", True): lambda times, values: CubicSpline(times, values, bc_type="periodic"),
}


@pytest.mark.parametrize("loop", [False, True])
def test_cubics_equal_scipys(orrery, loop):
    random = np.random.default_rng(5)
    cases = [(curve, closed, *random_keys(random, count, closed))
             for curve in ("smooth", "spline") for closed in (False, True) for count in (2, 3, 4, 5, 9, 30)]
    tracks = [{"curve": curve, **{f"{time!r}s": value for time, value in zip(times.tolist(), values.tolist())}}
              for curve, _, times, values in cases]
    shown, results = play(orrery, "position", tracks, {"fps": 25, "duration": 4, "loop": loop})
    for (curve, _, times, values), result in zip(cases, results):
        periodic = loop and np.array_equal(values[0], values[-1])
        for axis in range(3):  # SciPy 1.10 mixes the components of a periodic spline of three keys
            expected = CUBICS[curve, periodic](times, values[:, axis])(shown)
            np.testing.assert_allclose(result[:, axis], expected, rtol=0, atol=1e-9)


def bounce(x):
    for end, middle, top in (1, 0, 0), (2, 1.5, 0.75), (2.5, 2.25, 0.9375), (3, 2.625, 0.984375):
        if x < end / 2.75:
            return 7.5625 * (x - middle / 2.75) ** 2 + top


def power(n):
    return (lambda x: x**n, lambda x: 1 - (1 - x) ** n,
            lambda x: 2 ** (n - 1) * x**n if x < 0.5 else 1 - (2 - 2 * x) ** n / 2)


def css(a, b, c, d):
    def curve(first, second, s):
        return 3 * (1 - s) ** 2 * s * first + 3 * (1 - s) * s**2 * second + s**3
    return lambda x: curve(b, d, brentq(lambda s: curve(a, c, s) - x, 0, 1, xtol=1e-15))


C1, C2 = 1.70158, 1.70158 * 1.525
PENNER = {  # in, out, in-out
    "quad": power(2), "cubic": power(3), "quart": power(4), "quint": power(5),
    "sine": (lambda x: 1 - cos(x * pi / 2), lambda x: sin(x * pi / 2), lambda x: (1 - cos(pi * x)) / 2),
    "expo": (lambda x: 2 ** (10 * x - 10), lambda x: 1 - 2 ** (-10 * x),
             lambda x: 2 ** (20 * x - 10) / 2 if x < 0.5 else 1 - 2 ** (10 - 20 * x) / 2),
    "circ": (lambda x: 1 - sqrt(1 - x * x), lambda x: sqrt(1 - (x - 1) ** 2),
             lambda x: (1 - sqrt(1 - 4 * x * x)) / 2 if x < 0.5 else (sqrt(1 - (2 - 2 * x) ** 2) + 1) / 2),
    "back": (lambda x: (C1 + 1) * x**3 - C1 * x**2, lambda x: 1 + (C1 + 1) * (x - 1) ** 3 + C1 * (x - 1) ** 2,
             lambda x: 2 * x * x * ((C2 + 1) * 2 * x - C2) if x < 0.5
             else 2 * (x - 1) ** 2 * ((C2 + 1) * (2 * x - 2) + C2) + 1),
    "elastic": (lambda x: -(2 ** (10 * x - 10)) * sin((10 * x - 10.75) * 2 * pi / 3),
                lambda x: 2 ** (-10 * x) * sin((10 * x - 0.75) * 2 * pi / 3) + 1,
                lambda x: -(2 ** (20 * x - 10)) * sin((20 * x - 11.125) * 2 * pi / 4.5) / 2 if x < 0.5
                else 2 ** (10 - 20 * x) * sin((20 * x - 11.125) * 2 * pi / 4.5) / 2 + 1),
    "bounce": (lambda x: 1 - bounce(1 - x), bounce,
               lambda x: (1 - bounce(1 - 2 * x)) / 2 if x < 0.5 else (1 + bounce(2 * x - 1)) / 2),
}
EASES = {
    "linear": lambda x: x, "hold": lambda x: 0, "ease": css(0.25, 0.1, 0.25, 1), "ease-in": css(0.42, 0, 1, 1),
    "ease-out": css(0, 0, 0.58, 1), "ease-in-out": css(0.42, 0, 0.58, 1),
    "cubic-bezier(0.7, -0.6, 0.1, 1.8)": css(0.7, -0.6, 0.1, 1.8),
    **{f"{family}-{way}": ease for family, eases in PENNER.items() for way, ease in zip(("in", "out", "in-out"), eases)}
}


def test_eases_equal_their_formulas(orrery):
    tracks = [[{"0s": 0, "1s": 1, "ease": name}, 0, 0] for name in EASES]
    times, results = play(orrery, "position", tracks, {"fps": 100})
    for (name, ease), result in zip(EASES.items(), results):
        expected = [0, *map(ease, times[1:-1]), 1]
        np.testing.assert_allclose(result[:, 0], expected, rtol=0, atol=1e-12, err_msg=name)


def test_an_ease_warps_time_within_a_cubic(orrery):
    track = {"0s": 0, "1s": {"value": 3, "ease": "quad-in"}, "3s": 1, "4s": 2, "curve": "spline"}
    times, (result,) = play(orrery, "position", [[track, 0, 0]], {"fps": 10})
    warped = np.where((times > 1) & (times < 3), 1 + (times - 1) ** 2 / 2, times)
    np.testing.assert_allclose(result[:, 0], CubicSpline([0, 1, 3, 4], [0, 3, 1, 2], bc_type="natural")(warped),
                               atol=1e-12)


def catmull_rom(points, samples):
    """Points on a closed centripetal curve, by Barry and Goldman's pyramid."""
    curve = []
    for span in range(len(points)):
        level = [points[(span + k - 1) % len(points)] for k in range(4)]
        knots = np.concatenate([[0], np.cumsum(sqrt(np.linalg.norm(np.diff(level, axis=0), axis=1)))])
        t = np.linspace(knots[1], knots[2], samples, endpoint=False)[:, None]
        for ends in ((0, 1), (1, 2), (2, 3)), ((0, 2), (1, 3)), ((1, 2),):
            level = [((knots[b] - t) * level[k] + (t - knots[a]) * level[k + 1]) / (knots[b] - knots[a])
                     for k, (a, b) in enumerate(ends)]
        curve.append(level[0])
    return np.concatenate([*curve, points[:1]])


def test_a_path_is_a_centripetal_curve_at_constant_speed(orrery):
    points = np.array([[0, 0, 0], [1, 0.5, 0], [9, 0, 2], [8, 6, 0], [-2, 4, -1]])
    path = {"path": points.tolist(), "closed": True}
    _, (steady, eased) = play(orrery, "position", [path, {**path, "progress": "=u^2"}],
                              {"fps": 30, "duration": 2, "loop": True})
    curve = catmull_rom(points, 4000)
    lengths = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1))])
    for result, progress in (steady, np.arange(60) / 60), (eased, (np.arange(60) / 60) ** 2):
        expected = np.stack([np.interp(progress * lengths[-1], lengths, axis) for axis in curve.T], axis=1)
        np.testing.assert_allclose(result, expected, atol=1e-5)


def test_orientations_take_the_shortest_slerp(orrery):
    times, quaternions = [0, 0.7, 2, 2.5, 4], np.random.default_rng(2).normal(size=(5, 4))
    quaternions[3] = -2 * quaternions[2]
    keys = {f"{time}s": quaternion for time, quaternion in zip(times, quaternions.tolist())}
    shown, (linear, smooth) = play(orrery, "orientation", [keys, {**keys, "curve": "smooth"}], {"fps": 10}, "matrix")
    rotations = Rotation.from_quat(quaternions)
    slerp = Slerp(times, rotations)
    np.testing.assert_allclose(linear[:, :3, :3], slerp(shown).as_matrix(), atol=1e-12)

    # A cubic keeps to the same arcs, and shapes the angle travelled along them.
    travelled = np.concatenate([[0], np.cumsum((rotations[:-1].inv() * rotations[1:]).magnitude())])
    warped = np.interp(PchipInterpolator(times, travelled)(shown), travelled + 1e-12 * np.arange(5), times)
    np.testing.assert_allclose(smooth[:, :3, :3], slerp(warped).as_matrix(), atol=1e-9)

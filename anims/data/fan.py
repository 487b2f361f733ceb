"""Prints fan.glb: a desk fan whose blades turn while its head sweeps from side to side."""
import json
import struct
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Grid = NDArray[np.float64]  # rows x columns x 3

PAINT, CHROME, BRASS, RUBBER = range(4)
MATERIALS = [((0.03, 0.3, 0.3), 0, 0.25), ((0.85, 0.85, 0.87), 1, 0.25), ((0.95, 0.68, 0.28), 1, 0.33),
             ((0.02, 0.02, 0.02), 0, 0.7)]
gltf: dict[str, Any] = {"asset": {"version": "2.0"}, "materials": [
    {"doubleSided": True, "pbrMetallicRoughness": {
        "baseColorFactor": [*color, 1], "metallicFactor": metallic, "roughnessFactor": roughness}}
    for color, metallic, roughness in MATERIALS]}
data = bytearray()


def add(key: str, **entry: Any) -> int:
    gltf.setdefault(key, []).append(entry)
    return len(gltf[key]) - 1


def accessor(rows: ArrayLike, kind: str, dtype: str = "<f4") -> int:
    array = np.asarray(rows, dtype)
    view = add("bufferViews", buffer=0, byteOffset=len(data), byteLength=array.nbytes)
    data.extend(array.tobytes() + bytes(-array.nbytes % 4))
    return add("accessors", bufferView=view, componentType=5126 if dtype == "<f4" else 5123, count=len(array),
               type=kind, min=np.ravel(array.min(axis=0)).tolist(), max=np.ravel(array.max(axis=0)).tolist())


def mesh(grid: Grid, material: int) -> int:
    """It has no normals: they come from `smooth`. Rounding closes its seams."""
    index = np.arange(grid.shape[0] * grid.shape[1]).reshape(grid.shape[:2])
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return add("meshes", primitives=[{
        "attributes": {"POSITION": accessor(grid.reshape(-1, 3).round(6), "VEC3")}, "material": material,
        "indices": accessor(np.stack([a, b, c, a, c, d], -1).ravel(), "SCALAR", "<u2")}])


def lathe(radii: ArrayLike, heights: ArrayLike, sides: int = 48) -> Grid:
    """Round z."""
    angles = np.linspace(0, 2 * np.pi, sides + 1)
    radius, height = (np.asarray(values, np.float64)[:, None] for values in (radii, heights))
    return np.stack([radius * np.cos(angles), radius * np.sin(angles), height * np.ones(sides + 1)], -1)


def pebble(radius: float, back: float, front: float, power: float) -> Grid:
    """From an ellipsoid at power 1 toward a drum at 0."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 25)
    along = np.sign(angles) * np.abs(np.sin(angles)) ** power
    return lathe(radius * np.cos(angles).round(9) ** power, (back + front + (front - back) * along) / 2)


def ring(radius: float, tube: float) -> Grid:
    angles = np.linspace(0, 2 * np.pi, 11)
    return lathe(radius + tube * np.cos(angles), tube * np.sin(angles), 64)


def rib() -> Grid:
    """One wire of the cage, from its back round to its front."""
    along, around = np.meshgrid(np.linspace(-1.42, 1.42, 33), np.linspace(0, 2 * np.pi, 9))
    out = 0.0055 * np.cos(around)
    return np.stack([(0.62 + out) * np.cos(along), 0.0055 * np.sin(around), (0.2 + out) * np.sin(along)], -1)


def blade() -> Grid:
    along, across = np.meshgrid(np.linspace(0, np.pi, 25), np.linspace(-1, 1, 11))
    radius = 0.3 - 0.24 * np.cos(along)
    side = across * np.sin(along) * (0.06 + 0.3 * radius)
    return np.stack([radius, side + 0.2 * radius**2, 0.4 * side - 0.5 * side**2], -1)


def turn(axis: int, angle: float) -> list[float]:
    return [float(np.sin(angle / 2)) * (k == axis) for k in range(3)] + [float(np.cos(angle / 2))]


def part(grid: Grid, material: int, **place: Any) -> int:
    return add("nodes", mesh=mesh(grid, material), **place)


def spokes(shared: int, count: int) -> list[int]:
    return [add("nodes", mesh=shared, rotation=turn(2, 2 * np.pi * k / count)) for k in range(count)]


rotor = add("nodes", name="rotor", children=[
    *spokes(mesh(blade(), BRASS), 4), part(pebble(0.09, -0.2, 0.1, 0.6), BRASS)])
cage = add("nodes", name="cage", translation=[0, 0, 0.36], children=[
    rotor, *spokes(mesh(rib(), CHROME), 20), part(ring(0.62, 0.016), CHROME),
    part(pebble(0.12, 0.18, 0.22, 0.7), PAINT)])
head = add("nodes", name="head", translation=[0, 1.05, 0], children=[cage, part(pebble(0.2, -0.28, 0.2, 0.6), PAINT)])
stand = add("nodes", name="stand", rotation=turn(0, -np.pi / 2), children=[
    part(pebble(0.4, 0, 0.04, 0.3), RUBBER), part(pebble(0.42, 0.025, 0.17, 0.6), PAINT),
    part(pebble(0.045, 0.1, 0.95, 0.1), CHROME), part(pebble(0.085, 0.12, 0.3, 0.5), PAINT),
    part(pebble(0.045, 0.12, 0.2, 0.3), BRASS, translation=[0, -0.26, 0])])
add("scenes", nodes=[head, stand])

sweep = [row for angle in (-0.6, 0.6, -0.6) for row in ([0.0] * 4, turn(1, angle), [0.0] * 4)]
add("animations", name="run", samplers=[
    {"input": accessor(np.linspace(0, 8, 33), "SCALAR"),
     "output": accessor([turn(2, -k * np.pi / 2) for k in range(33)], "VEC4")},
    {"input": accessor([0, 4, 8], "SCALAR"), "output": accessor(sweep, "VEC4"), "interpolation": "CUBICSPLINE"}],
    channels=[{"sampler": k, "target": {"node": node, "path": "rotation"}} for k, node in enumerate((rotor, head))])

add("buffers", byteLength=len(data))
text = json.dumps(gltf, separators=(",", ":")).encode()
text += b" " * (-len(text) % 4)
sys.stdout.buffer.write(struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON") + text
                        + struct.pack("<I4s", len(data), b"BIN") + data)

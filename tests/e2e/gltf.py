"""Writes small glTF files, and poses them by the formulas of the glTF 2.0 specification."""
import base64
import io
import json
import struct

import numpy as np
from PIL import Image

COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
SQUARE_UVS = [[0, 1], [1, 1], [1, 0], [0, 0]]


class Gltf:
    def __init__(self):
        self.json = {"asset": {"version": "2.0"}}
        self.data = b""

    def add(self, key, entry):
        self.json.setdefault(key, []).append(entry)
        return len(self.json[key]) - 1

    def view(self, data, **more):
        self.data += bytes(-len(self.data) % 4)
        index = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **more})
        self.data += data
        return index

    def accessor(self, rows, dtype="float32", **more):
        rows = np.asarray(rows, dtype).reshape(len(rows), -1)
        return self.add("accessors", {"bufferView": self.view(rows.tobytes()), "componentType": COMPONENTS[dtype],
                                      "count": len(rows), "type": TYPES[rows.shape[1]], **more})

    def mesh(self, points, indices=None, attributes=None, **more):
        """With no indices, each three points are a triangle."""
        primitive = {"attributes": {"POSITION": self.accessor(points), **(attributes or {})}, **more}
        if indices is not None:
            primitive["indices"] = self.accessor(np.ravel(indices), "uint32")
        return self.add("meshes", {"primitives": [primitive]})

    def square(self, material, **attributes):
        """It faces +z, and fills the picture of `flat_view`."""
        attributes = {"TEXCOORD_0": self.accessor(SQUARE_UVS), **attributes}
        mesh = self.mesh(SQUARE, [0, 1, 2, 0, 2, 3], attributes, material=self.add("materials", material))
        return self.add("nodes", {"mesh": mesh})

    def texture(self, pixels, uri=None, **sampler):
        image = {"uri": uri} if uri else {"bufferView": self.view(png(pixels)), "mimeType": "image/png"}
        return self.add("textures", {"source": self.add("images", image),
                                     "sampler": self.add("samplers", {"magFilter": 9728, **sampler})})

    def clip(self, *channels, name=""):
        """Each channel is (node, path, interpolation, times, values)."""
        samplers = [{"input": self.accessor(times), "interpolation": interpolation,
                     "output": self.accessor(np.reshape(values, (-1, {"weights": 1, "rotation": 4}.get(path, 3))))}
                    for _, path, interpolation, times, values in channels]
        targets = [{"sampler": k, "target": {"node": channel[0], "path": channel[1]}}
                   for k, channel in enumerate(channels)]
        return self.add("animations", {"name": name, "samplers": samplers, "channels": targets})

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps({**self.json, "buffers": [{"uri": uri, "byteLength": len(self.data)}]})

    def glb(self):
        text = json.dumps({**self.json, "buffers": [{"byteLength": len(self.data)}]}).encode()
        text, data = text + b" " * (-len(text) % 4), self.data + bytes(-len(self.data) % 4)
        return (struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON") + text
                + struct.pack("<I4s", len(data), b"BIN") + data)


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(file, "PNG")
    return file.getvalue()


def sample(interpolation, times, values, time, rotation=False):
    """A cubic key is [in-tangent, value, out-tangent]."""
    times, values = np.asarray(times, float), np.asarray(values, float)
    points = values[:, 1] if interpolation == "CUBICSPLINE" else values
    if time <= times[0] or time >= times[-1]:
        return points[0 if time <= times[0] else -1]
    k = np.searchsorted(times, time, "right") - 1
    span = times[k + 1] - times[k]
    t = (time - times[k]) / span
    if interpolation == "STEP":
        return points[k]
    if interpolation == "CUBICSPLINE":
        return ((2 * t**3 - 3 * t**2 + 1) * points[k] + span * (t**3 - 2 * t**2 + t) * values[k, 2]
                + (-2 * t**3 + 3 * t**2) * points[k + 1] + span * (t**3 - t**2) * values[k + 1, 0])
    if not rotation:
        return (1 - t) * points[k] + t * points[k + 1]
    dot = points[k] @ points[k + 1]
    angle = np.arccos(abs(dot))
    return (np.sin(angle * (1 - t)) * points[k] + np.sign(dot) * np.sin(angle * t) * points[k + 1]) / np.sin(angle)


def matrix(translation=(0, 0, 0), rotation=(0, 0, 0, 1), scale=(1, 1, 1)):
    x, y, z, w = np.divide(rotation, np.linalg.norm(rotation))
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    result = np.eye(4)
    result[:3, :3] = (np.eye(3) + 2 * w * cross + 2 * cross @ cross) * scale
    result[:3, 3] = translation
    return result


def move(transform, points):
    return np.asarray(points) @ transform[:3, :3].T + transform[:3, 3]


def box(points):
    return [np.min(points, axis=0), np.max(points, axis=0)]


def model(file, **keys):
    return {"movie": {"fps": 7, "duration": "3s"}, "objects": [{"name": "m", "shape": "model", "file": file, **keys}]}


def flat_view(file, lights=({"type": "ambient", "color": 1},), **keys):
    """From -1 to 1 in x and y, seen from +z, over blue."""
    return {**model(file, **keys), "movie": {"size": "32x32"}, "background": [0, 0, 1], "lights": lights,
            "render": {"dither": False}, "camera": {"projection": "orthographic", "height": 2, "position": [0, 0, 9]}}

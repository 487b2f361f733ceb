"""Panoramas made for the tests, and the light that they give by plain sums over their texels."""
import numpy as np

WIDTH, HEIGHT = 128, 64


def _texels():
    """Each texel's direction and solid angle. The picture's middle is toward -z, and its right half toward +x."""
    turn, polar = np.meshgrid(((np.arange(WIDTH) + 0.5) / WIDTH - 0.5) * 2 * np.pi,
                              (np.arange(HEIGHT) + 0.5) / HEIGHT * np.pi)
    directions = np.dstack([np.sin(polar) * np.sin(turn), np.cos(polar), -np.sin(polar) * np.cos(turn)])
    return directions, np.sin(polar) * 2 * np.pi**2 / (WIDTH * HEIGHT)


DIRECTIONS, SOLID_ANGLES = _texels()


def windows():
    """A dim room with a wide warm window and a narrow cool one."""
    sky = np.full((HEIGHT, WIDTH, 3), 0.08) * (1.2 + DIRECTIONS[..., 1:2])
    sky[12:24, 6:22] = [3, 2.5, 2]
    sky[14:30, 96:100] = [2, 3, 4]
    return sky


def sun():
    """One texel is 100,000 times as bright as the rest."""
    sky = np.full((HEIGHT, WIDTH, 3), 0.012)
    sky[16, 20] *= 100_000
    return sky


def save(orrery, sky, name="sky.hdr"):
    """Writes a Radiance file, and returns its name."""
    exponent = np.frexp(sky.max(axis=2, keepdims=True))[1]
    rgbe = np.dstack([np.minimum(255, np.round(np.ldexp(sky, 8 - exponent))), exponent + 128]).astype(np.uint8)
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {sky.shape[0]} +X {sky.shape[1]}\n"
    return orrery.write(header.encode() + rgbe.tobytes(), name)


def light_of(orrery, sky, **keys):
    return {"type": "environment", "file": save(orrery, sky), **keys}


def _weighted(weights, sky):
    return weights @ (sky * SOLID_ANGLES[..., None]).reshape(-1, 3)


def matte(sky, normals):
    """What white matte surfaces show."""
    return _weighted(np.maximum(0, normals @ DIRECTIONS.reshape(-1, 3).T), sky) / np.pi


def floor_beside_ball(sky, points, centre):
    """What a white floor shows beside a black ball of radius 1."""
    directions, toward = DIRECTIONS.reshape(-1, 3), centre - points
    blocked = toward @ directions.T > np.sqrt((toward**2).sum(axis=1, keepdims=True) - 1)
    return _weighted(np.maximum(0, directions[:, 1]) * ~blocked, sky) / np.pi


def white_metal(sky, normals, roughness):
    """Seen from +z: GGX with Smith's masking (Heitz, 2014), scaled so that it loses no energy."""
    directions, alpha2 = DIRECTIONS.reshape(-1, 3), roughness**4
    halves = directions + [0, 0, 1]
    halves /= np.linalg.norm(halves, axis=1, keepdims=True)
    light, view = np.maximum(0, normals @ directions.T), normals[:, 2:]
    distribution = 1 / ((normals @ halves.T)**2 * (alpha2 - 1) + 1)**2
    masking = 1 / (light * np.sqrt(view**2 * (1 - alpha2) + alpha2) + view * np.sqrt(light**2 * (1 - alpha2) + alpha2))
    weights = distribution * masking * light
    return _weighted(weights, sky) / _weighted(weights, np.ones_like(sky))

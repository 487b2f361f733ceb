// The geometry of orbiting.

/** @typedef {number[]} Vector */

/** @type {(a: Vector, b: Vector, times: number) => Vector} */
export const addScaled = (a, b, times) => a.map((part, k) => part + times * b[k]);

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...addScaled(a, b, -1));

/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector) => Vector} */
const unit = (a) => a.map((part) => part / Math.hypot(...a));

// Short of the pole, past which a camera with a fixed `up` would flip.
const STEEPEST = (89 * Math.PI) / 180;

/**
 * Moves a point round a centre, by angles in radians.
 * @param {Vector} point
 * @param {Vector} centre
 * @param {Vector} up
 * @param {number} azimuth
 * @param {number} elevation
 * @returns {Vector}
 */
export function orbit(point, centre, up, azimuth, elevation) {
  const pole = unit(up);
  const offset = unit(addScaled(point, centre, -1));
  let side = cross(pole, offset);
  const rise = Math.atan2(dot(offset, pole), Math.hypot(...side)) + elevation;
  if (Math.hypot(...side) < 1e-9) side = cross(pole, Math.abs(pole[2]) < 0.9 ? [0, 0, 1] : [0, -1, 0]);
  side = unit(side);
  const tilt = Math.min(Math.max(rise, -STEEPEST), STEEPEST);
  const radius = distance(point, centre);
  const level = radius * Math.cos(tilt);
  const ahead = addScaled(centre, cross(side, pole), level * Math.cos(azimuth));
  return addScaled(addScaled(ahead, side, level * Math.sin(azimuth)), pole, radius * Math.sin(tilt));
}

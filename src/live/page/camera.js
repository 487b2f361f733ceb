// Lets the user take the camera from the file: by dragging the picture, by the wheel, and by sliders.

import { byId, clamp, enable, make, onDrag } from "./dom.js";
import { addScaled, distance, orbit } from "./vector.js";

/**
 * @typedef {import("./server.js").View} View
 * @typedef {import("./server.js").Camera} Camera
 * @typedef {object} Slider
 * @property {string} name
 * @property {number} reach the most that it goes either way from 0
 * @property {(view: View) => number} read its place for a view
 * @property {(view: View, place: number) => Partial<View>} write
 * @property {(view: View) => string} text
 */

const RADIANS_PER_PIXEL = 0.006;
const WHEEL_PIXELS_TO_DOUBLE = 700;

/** @type {(view: View) => number} */
const range = (view) => distance(view.position, view.target);

/** @type {(name: string, key: "pan" | "tilt") => Slider} */
const angleSlider = (name, key) => ({
  name,
  reach: 90,
  read: (view) => view[key],
  write: (_, place) => ({ [key]: place }),
  text: (view) => `${view[key].toFixed(1)}°`,
});

/** @type {(name: string, axis: number) => Slider} */
const trackSlider = (name, axis) => ({
  name,
  reach: 1,
  read: (view) => view.track[axis] / range(view),
  write: (view, place) => ({ track: view.track.map((part, k) => (k === axis ? place * range(view) : part)) }),
  text: (view) => String(Number(view.track[axis].toPrecision(3))),
});

/** @type {Slider[]} */
const SLIDERS = [
  angleSlider("Pan", "pan"),
  angleSlider("Tilt", "tilt"),
  {
    name: "Zoom",
    reach: 3,
    read: (view) => Math.log2(view.zoom),
    write: (_, place) => ({ zoom: 2 ** place }),
    text: (view) => `${Number(view.zoom.toPrecision(3))}×`,
  },
  trackSlider("Track right", 0),
  trackSlider("Track up", 1),
  trackSlider("Track in", 2),
];

/**
 * Drops the digits that move the picture by under about a pixel, so that the view is short to write down.
 * @param {View} view
 * @param {number} height of what it sees at its target
 * @returns {View}
 */
function tidy(view, height) {
  /** @type {(value: number, fineness: number) => number} */
  const round = (value, fineness) => {
    const power = Math.floor(Math.log10(fineness));
    return power < 0 ? Math.round(value * 10 ** -power) / 10 ** -power : Math.round(value / 10 ** power) * 10 ** power;
  };
  const step = Math.min(height, range(view)) / 2000;
  /** @type {(point: number[]) => number[]} */
  const place = (point) => point.map((part) => round(part, step));
  /** @type {(degrees: number) => number} */
  const angle = (degrees) => round(degrees, (57 * step) / range(view));
  return {
    position: place(view.position),
    target: place(view.target),
    up: view.up.map((part) => round(part, Math.hypot(...view.up) / 1e4)),
    track: place(view.track),
    pan: angle(view.pan),
    tilt: angle(view.tilt),
    roll: angle(view.roll),
    zoom: Number(view.zoom.toPrecision(4)),
  };
}

export class CameraControls {
  /**
   * @param {HTMLElement} picture
   * @param {() => void} onChange
   */
  constructor(picture, onChange) {
    this.onChange = onChange;
    /** @type {Camera | null} that of the picture on show */
    this.seen = null;
    /** @type {View | null} the user's own */
    this.view = null;
    this.sliders = SLIDERS.map((slider) => this.addSlider(slider));
    onDrag(picture, (press) => this.beginDrag(press, picture.clientHeight));
    picture.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
  }

  /** @returns {View | null} the user's view, or else the file's in the same form */
  current() {
    return this.view || (this.seen && tidy(this.seen, this.seen.height));
  }

  /** @param {Camera} camera that of a new picture */
  see(camera) {
    this.seen = camera;
    this.refresh();
  }

  reset() {
    if (!this.view) return;
    this.view = null;
    this.refresh();
    this.onChange();
  }

  /** @param {(view: View) => Partial<View>} edit */
  change(edit) {
    const view = this.current();
    if (!view || !this.seen) return;
    this.view = tidy({ ...view, ...edit(view) }, this.seen.height);
    this.refresh();
    this.onChange();
  }

  /**
   * @param {PointerEvent} press
   * @param {number} pictureHeight
   * @returns {((move: PointerEvent) => void) | null}
   */
  beginDrag(press, pictureHeight) {
    const start = this.current();
    if (!start || !this.seen) return null;
    const pixel = this.seen.height / pictureHeight;
    return (move) => {
      const right = move.clientX - press.clientX;
      const down = move.clientY - press.clientY;
      if (!this.view && Math.hypot(right, down) < 3) return; // a click
      const { position, target, up, track } = start;
      if (press.shiftKey) this.change(() => ({ track: addScaled(track, [-right, down, 0], pixel) }));
      else {
        const moved = orbit(position, target, up, -right * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL);
        this.change(() => ({ position: moved, target, up }));
      }
    };
  }

  /** @param {WheelEvent} event */
  turnWheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.change((view) => ({ zoom: clamp(view.zoom * 2 ** (-pixels / WHEEL_PIXELS_TO_DOUBLE), 0.01, 1e9) }));
  }

  /**
   * @param {Slider} slider
   * @returns {{slider: Slider, input: HTMLInputElement, output: HTMLOutputElement}}
   */
  addSlider(slider) {
    const { name, reach, write } = slider;
    const input = Object.assign(make("input", ""), { type: "range", name, min: -reach, max: reach, step: reach / 200 });
    const output = make("output", "");
    input.valueAsNumber = 0;
    input.setAttribute("aria-label", name);
    input.addEventListener("input", () => this.change((view) => write(view, input.valueAsNumber)));
    input.addEventListener("dblclick", () => this.change((view) => write(view, 0)));
    byId("sliders").append(make("label", "", make("span", "", name), output, input));
    return { slider, input, output };
  }

  refresh() {
    const view = this.view || this.seen;
    if (!view) return;
    for (const { slider, input, output } of this.sliders) {
      input.valueAsNumber = slider.read(view);
      output.textContent = slider.text(view).replace(/^-/, "−");
    }
    byId("camera-source").textContent = this.view ? "moved by you" : "as in the file";
    byId("camera-source").classList.toggle("moved", this.view !== null);
    enable("sliders", true);
    enable("copy", true);
    enable("reset", this.view !== null);
  }
}

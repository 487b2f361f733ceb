// The ruler and a lane for each moving value, with keys marked. Any of them scrubs.

import { byId, make, onDrag } from "./dom.js";

/**
 * @typedef {import("./server.js").Movie} Movie
 * @typedef {import("./server.js").Track} Track
 */

const TICK_SPACING_PX = 70;
const SNAP_PX = 5;

/**
 * @param {HTMLElement} element
 * @param {number} part of the lane's width
 * @returns {HTMLElement}
 */
function at(element, part) {
  element.style.left = `${100 * part}%`;
  return element;
}

export class Timeline {
  /** @param {(frame: number) => void} onSeek */
  constructor(onSeek) {
    this.ruler = byId("ruler");
    this.fps = 1;
    this.span = 1; // the frame at 100%
    /** @type {number[]} */
    this.keyFrames = [];
    onDrag(byId("timeline"), (press) => {
      if (!(press.target instanceof Element && press.target.matches(".lane"))) return null;
      onSeek(this.snap(this.frameAt(press.clientX)));
      return (move) => onSeek(this.frameAt(move.clientX));
    });
    addEventListener("resize", () => this.drawRuler());
  }

  /** @param {Movie} movie */
  load({ frames, fps, loop, tracks }) {
    this.fps = fps;
    this.span = Math.max(loop ? frames : frames - 1, 1);
    const keyFrames = new Set(tracks.flatMap(({ keys }) => keys.map((seconds) => Math.round(seconds * fps))));
    this.keyFrames = [...keyFrames].filter((frame) => frame >= 0 && frame <= this.span).sort((a, b) => a - b);
    this.ruler.setAttribute("aria-valuemax", String(frames - 1));
    this.drawRuler();
    byId("tracks").replaceChildren(...tracks.map((track) => this.makeRow(track)));
  }

  /** @param {number} frame */
  showFrame(frame) {
    byId("timeline").style.setProperty("--now", String(frame / this.span));
    this.ruler.setAttribute("aria-valuenow", String(frame));
  }

  /**
   * @param {number} frame
   * @param {1 | -1} direction
   * @returns {number} the next key's frame that way, or the end of the movie
   */
  keyFrom(frame, direction) {
    if (direction > 0) return Math.min(this.span, ...this.keyFrames.filter((key) => key > frame));
    return Math.max(0, ...this.keyFrames.filter((key) => key < frame));
  }

  /**
   * @param {number} x in the window
   * @returns {number}
   */
  frameAt(x) {
    const { left, width } = this.ruler.getBoundingClientRect();
    return ((x - left) / width) * this.span;
  }

  /**
   * @param {number} frame
   * @returns {number} that of a key within a few pixels, else the same
   */
  snap(frame) {
    const near = this.keyFrames.filter((key) => (Math.abs(key - frame) / this.span) * this.ruler.clientWidth < SNAP_PX);
    return near.length === 1 ? near[0] : frame;
  }

  drawRuler() {
    const seconds = this.span / this.fps;
    const least = (seconds * TICK_SPACING_PX) / Math.max(this.ruler.clientWidth, TICK_SPACING_PX);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = Math.min(...[1, 2, 5, 10].map((factor) => factor * power).filter((size) => size >= least));
    const ticks = Array.from({ length: Math.floor((seconds - least / 2) / step) + 1 }, (_, k) =>
      at(make("span", "tick", `${Number((k * step).toPrecision(6))} s`), (k * step) / seconds)
    );
    const parts = new Set(this.keyFrames.map((frame) => Math.round((2000 * frame) / this.span) / 2000));
    this.ruler.replaceChildren(...ticks, ...[...parts].map((part) => at(make("span", "key"), part)));
  }

  /**
   * A line runs from the first key to the last, or all the way for a formula.
   * @param {Track} track
   * @returns {HTMLElement}
   */
  makeRow({ name, keys }) {
    const parts = keys.map((seconds) => (seconds * this.fps) / this.span);
    const line = at(make("span", "span"), parts.length ? Math.max(Math.min(...parts), 0) : 0);
    line.style.right = `${parts.length ? Math.max(100 - 100 * Math.max(...parts), 0) : 0}%`;
    const marks = parts.filter((part) => part >= 0 && part < 1.000001).map((part) => at(make("span", "key"), part));
    const fromLastName = name.replace(/^objects\.(.*\.children\.)?(?!\d)/, "").replace(/\.children\./g, ".");
    const label = make("span", "label", fromLastName);
    label.title = name;
    return make("div", "row", label, make("div", "lane", line, ...marks));
  }
}

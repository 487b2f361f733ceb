// The current frame, and playing in real time: where pictures are slow, frames are skipped.

import { clamp } from "./dom.js";

export class Playback {
  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    this.frames = 1;
    this.fps = 1;
    this.frame = 0;
    this.playing = false;
    this.looping = true;
    this.request = 0;
    this.exact = 0; // the frame, with the part of it that has been played
  }

  get seconds() {
    return this.frame / this.fps;
  }

  /**
   * Takes a movie's length and rate, without a call of onChange.
   * @param {{frames: number, fps: number}} movie
   * @param {number} seconds where to stand in it
   */
  load({ frames, fps }, seconds) {
    this.frames = frames;
    this.fps = fps;
    this.exact = this.frame = clamp(Math.round(seconds * fps), 0, frames - 1);
  }

  /**
   * Stops at a frame.
   * @param {number} frame
   */
  seek(frame) {
    const wanted = clamp(Math.round(frame), 0, this.frames - 1);
    if (wanted === this.frame && !this.playing) return;
    cancelAnimationFrame(this.request);
    this.playing = false;
    this.frame = wanted;
    this.onChange();
  }

  /** @param {number} frames */
  step(frames) {
    const frame = this.frame + frames;
    this.seek(this.looping ? ((frame % this.frames) + this.frames) % this.frames : frame);
  }

  pause() {
    this.seek(this.frame);
  }

  toggle() {
    if (this.playing) return this.pause();
    this.playing = true;
    this.exact = this.frame = this.frame === this.frames - 1 ? 0 : this.frame;
    this.advanceFrom(performance.now());
    this.onChange();
  }

  /** @param {number} before in milliseconds */
  advanceFrom(before) {
    this.request = requestAnimationFrame(() => {
      const now = performance.now();
      this.exact += ((now - before) / 1000) * this.fps;
      if (this.exact >= this.frames && !this.looping) return this.seek(this.frames - 1);
      this.exact %= this.frames;
      this.advanceFrom(now);
      if (Math.floor(this.exact) === this.frame) return;
      this.frame = Math.floor(this.exact);
      this.onChange();
    });
  }
}

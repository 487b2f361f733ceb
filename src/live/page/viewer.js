// Keeps the picture up with what is wanted: coarse while that changes, then finished. It asks for one picture at a
// time, always of the newest shot, so nothing ever queues.

import { clamp } from "./dom.js";
import { ask, sleep } from "./server.js";

/**
 * @typedef {import("./server.js").Shot} Shot
 * @typedef {import("./server.js").Answer} Answer
 */

const REST_MS = 120; // how long a shot must stay before it is finished
const RETRY_MS = 200;
const COARSE_GOAL_MS = 33;
const NARROWEST = 256;

export class Viewer {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {(answer: Answer, shot: Shot, finished: boolean) => void} onAnswer
   */
  constructor(canvas, onAnswer) {
    this.canvas = canvas;
    this.onAnswer = onAnswer;
    this.coarseWidth = 480;
    /** @type {Shot | null} */
    this.wanted = null;
    this.moving = false;
    this.chasing = false;
    this.finishing = new AbortController();
    /** @type {ImageBitmap | null} */
    this.bitmap = null;
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  /**
   * @param {Shot} shot
   * @param {boolean} moving another will follow soon, so this one need not be finished
   */
  show(shot, moving) {
    this.wanted = shot;
    this.moving = moving;
    this.finishing.abort();
    if (!this.chasing) this.chase();
  }

  async chase() {
    this.chasing = true;
    /** @type {Shot | null} */
    let shown = null;
    let failed = false;
    while (this.wanted && this.wanted !== shown) {
      /** @type {Shot} */
      const shot = this.wanted;
      const began = performance.now();
      const answer = await ask("picture", shot, { coarseWidth: Math.round(this.coarseWidth) });
      if (answer.kind === "dropped") {
        await sleep(RETRY_MS);
        continue;
      }
      if (answer.kind === "done") this.draw(await createImageBitmap(answer.blob));
      this.adapt(performance.now() - began);
      this.onAnswer(answer, shot, false);
      shown = shot;
      failed = answer.kind === "failed";
    }
    this.chasing = false;
    if (shown && !failed && !this.moving) this.finish(shown);
  }

  /** @param {Shot} shot */
  async finish(shot) {
    this.finishing = new AbortController();
    const { signal } = this.finishing;
    for (await sleep(REST_MS); !signal.aborted; await sleep(RETRY_MS)) {
      const answer = await ask("picture", shot, { signal });
      if (answer.kind === "dropped") continue;
      const bitmap = answer.kind === "done" ? await createImageBitmap(answer.blob) : null;
      if (signal.aborted) return;
      if (bitmap) this.draw(bitmap);
      this.onAnswer(answer, shot, true);
      return;
    }
  }

  /** @param {ImageBitmap} bitmap */
  draw(bitmap) {
    if (this.bitmap) this.bitmap.close();
    this.bitmap = bitmap;
    this.redraw();
  }

  // A large picture is shrunk here, since a browser that shrinks a canvas drops thin lines.
  redraw() {
    const { canvas, bitmap } = this;
    if (!bitmap) return;
    canvas.width = clamp(Math.round(canvas.clientWidth * devicePixelRatio), 1, bitmap.width); // which also clears it
    canvas.height = Math.max(Math.round((canvas.width * bitmap.height) / bitmap.width), 1);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.imageSmoothingQuality = "high";
    context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  }

  /**
   * Seeks the largest coarse picture that the scene, the machine and the network can keep up.
   * @param {number} milliseconds that the last one took
   */
  adapt(milliseconds) {
    const change = clamp(Math.sqrt(COARSE_GOAL_MS / milliseconds), 0.75, 1.1);
    const onScreen = clamp(this.canvas.clientWidth * devicePixelRatio, NARROWEST, 1920);
    this.coarseWidth = clamp(this.coarseWidth * change, NARROWEST, onScreen);
  }
}

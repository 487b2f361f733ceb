// Talks to the program that serves this page. ../routes.h is the other side.

/**
 * @typedef {import("./vector.js").Vector} Vector
 * @typedef {{position: Vector, target: Vector, up: Vector, track: Vector, pan: number, tilt: number, roll: number,
 *            zoom: number}} View
 * @typedef {View & {height: number}} Camera `height` is that of what it sees at its target
 * @typedef {{name: string, keys: number[]}} Track its keys' times are in seconds
 * @typedef {{width: number, height: number, fullWidth: number, frames: number, fps: number, loop: boolean,
 *            tracks: Track[]}} Movie
 * @typedef {{severity: "error" | "warning", file: string, line: number, column: number, text: string, excerpt: string,
 *            caret: number, hint: string}} Message
 * @typedef {{revision: number, movieRevision: number, name: string, start: number, messages: Message[],
 *            loading: boolean, movie: Movie | null}} State its movie is the last that loaded
 * @typedef {{frame: number, view: View | null}} Shot with no view, it has the file's camera
 * @typedef {{kind: "done", blob: Blob, camera: Camera | null} | {kind: "failed", messages: Message[]} |
 *           {kind: "dropped"}} Answer
 */

const FAILED = 422;
const RETRY_MS = 1000;

/** @type {(milliseconds: number) => Promise<void>} */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Calls back with each new state, and with null while the program cannot be reached.
 * @param {(state: State | null) => void} onState
 */
export async function followState(onState) {
  for (let known = 0; ; ) {
    /** @type {State | null} */
    const state = await fetch(`state?known=${known}`).then((response) => response.json()).catch(() => null);
    if (!state || state.revision !== known) onState(state);
    known = state ? state.revision : 0;
    if (!state) await sleep(RETRY_MS);
  }
}

/**
 * @param {"picture" | "keys"} route
 * @param {Shot} shot
 * @param {{coarseWidth?: number, signal?: AbortSignal}} options
 * @returns {Promise<Answer>}
 */
export async function ask(route, { frame, view }, { coarseWidth, signal } = {}) {
  const query = new URLSearchParams({ frame: String(frame) });
  if (coarseWidth) query.set("coarse", String(coarseWidth));
  if (view) {
    const { position, target, up, track, pan, tilt, roll, zoom } = view;
    query.set("view", [...position, ...target, ...up, ...track, pan, tilt, roll, zoom].join());
  }
  try {
    const response = await fetch(`${route}?${query}`, { signal });
    if (response.status === FAILED) return { kind: "failed", messages: await response.json() };
    if (!response.ok) return { kind: "dropped" };
    const camera = JSON.parse(response.headers.get("Orrery-Camera") || "null");
    return { kind: "done", blob: await response.blob(), camera };
  } catch (error) {
    return { kind: "dropped" }; // called off, or the program has gone, which followState reports
  }
}

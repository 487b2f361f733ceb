// Joins the parts of the page: the file's state and the user's actions go in, and shots come out.

import { CameraControls } from "./camera.js";
import { byId, enable } from "./dom.js";
import { showMessages } from "./messages.js";
import { Playback } from "./playback.js";
import { ask, followState } from "./server.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

/**
 * @typedef {import("./server.js").State} State
 * @typedef {import("./server.js").Message} Message
 */

const STATUS_TEXTS = {
  loading: "Loading",
  draft: "Draft",
  final: "Final",
  error: "Error",
  offline: "Disconnected",
};

/** @type {Message} */
const OFFLINE = {
  ...{ severity: "error", file: "Disconnected", line: 0, column: 0, excerpt: "", caret: 0 },
  text: "orrery has stopped, or cannot be reached.",
  hint: "If you start it again, open the new address that it prints.",
};

const picture = /** @type {HTMLCanvasElement} */ (byId("picture"));
const dialog = /** @type {HTMLDialogElement} */ (byId("copied"));
const playback = new Playback(requestPicture);
const timeline = new Timeline((frame) => playback.seek(frame));
const controls = new CameraControls(picture, requestPicture);
const viewer = new Viewer(picture, receiveAnswer);

/** @type {State | null} */
let state = null;
/** @type {Message[]} those of this frame alone */
let frameMessages = [];
/** @type {Blob | null} the finished picture of the current shot */
let finished = null;
let online = true;
let saveWhenFinished = false;

function showStatus() {
  const messages = online ? [...frameMessages, ...(state ? state.messages : [])] : [OFFLINE];
  const broken = messages.some(({ severity }) => severity === "error");
  const progress = !state || state.loading || !picture.width ? "loading" : finished ? "final" : "draft";
  const status = online ? (broken ? "error" : progress) : "offline";
  showMessages(messages);
  picture.classList.toggle("outdated", broken);
  byId("status").dataset.status = status;
  byId("status").textContent = saveWhenFinished && !broken ? "Saving" : STATUS_TEXTS[status];
  enable("save", picture.width > 0);
}

function requestPicture() {
  const { frame, frames, fps, seconds, playing } = playback;
  byId("play").setAttribute("aria-pressed", String(playing));
  if (!state || !state.movie) return;
  byId("time").textContent = `${seconds.toFixed(fps > 100 ? 3 : 2)} s`;
  byId("frame").textContent = `frame ${frame} / ${frames - 1}`;
  timeline.showFrame(frame);
  finished = null;
  saveWhenFinished = false;
  viewer.show({ frame, view: controls.view }, playing);
  showStatus();
}

/**
 * @param {import("./server.js").Answer} answer
 * @param {import("./server.js").Shot} shot
 * @param {boolean} isFinished
 */
function receiveAnswer(answer, shot, isFinished) {
  frameMessages = answer.kind === "failed" ? answer.messages : [];
  if (answer.kind === "done") {
    picture.dataset.frame = String(shot.frame);
    if (answer.camera) controls.see(answer.camera);
    if (isFinished) finished = answer.blob;
    if (isFinished && saveWhenFinished) save();
  }
  showStatus();
}

/** @param {State | null} next */
function receiveState(next) {
  online = next !== null;
  if (next) {
    byId("name").textContent = next.name;
    document.title = `${next.name} · orrery`;
    const seconds = state && state.movie ? playback.seconds : next.start;
    const isNew = !state || state.movieRevision !== next.movieRevision;
    state = next;
    if (next.movie && isNew) showMovie(next.movie, seconds);
  }
  showStatus();
}

/**
 * @param {import("./server.js").Movie} movie
 * @param {number} seconds
 */
function showMovie(movie, seconds) {
  const { width, height, fullWidth, frames, fps } = movie;
  const size = `${width} × ${height}${fullWidth < width ? `, shown ${fullWidth} wide` : ""}`;
  byId("facts").textContent = `${size} · ${Number(fps.toFixed(3))} fps · ${Number((frames / fps).toFixed(2))} s`;
  picture.style.setProperty("--aspect", String(width / height));
  timeline.load(movie);
  playback.load(movie, seconds);
  requestPicture();
}

function save() {
  playback.pause();
  saveWhenFinished = !finished;
  if (finished && state) {
    const stem = state.name.replace(/^.*\//, "").replace(/\.[^.]*$/, "");
    const href = URL.createObjectURL(finished);
    const download = `${stem}-${String(playback.frame).padStart(4, "0")}.png`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
  showStatus();
}

async function copyKeys() {
  playback.pause();
  const answer = await ask("keys", { frame: playback.frame, view: controls.view });
  if (answer.kind !== "done") return;
  const yaml = await answer.blob.text();
  const copied = await navigator.clipboard.writeText(yaml).then(() => true, () => false);
  byId("copied-title").textContent = copied ? "Copied to the clipboard" : "Copy this view";
  byId("yaml").textContent = yaml;
  if (!dialog.open) dialog.showModal();
  if (!copied) /** @type {Selection} */ (getSelection()).selectAllChildren(byId("yaml"));
}

function toggleLoop() {
  playback.looping = !playback.looping;
  byId("loop").setAttribute("aria-pressed", String(playback.looping));
}

/** @type {(event: {shiftKey: boolean}) => number} */
const stride = ({ shiftKey }) => (shiftKey ? Math.ceil(playback.fps) : 1);

/** @type {{button?: string, keys: string[], act: (event: {shiftKey: boolean}) => void}[]} */
const ACTIONS = [
  { button: "play", keys: [" ", "k"], act: () => playback.toggle() },
  { button: "back", keys: ["arrowleft", ","], act: (event) => playback.step(-stride(event)) },
  { button: "forward", keys: ["arrowright", "."], act: (event) => playback.step(stride(event)) },
  { button: "first", keys: ["home"], act: () => playback.seek(0) },
  { button: "last", keys: ["end"], act: () => playback.seek(Infinity) },
  { keys: ["arrowup"], act: () => playback.seek(timeline.keyFrom(playback.frame, -1)) },
  { keys: ["arrowdown"], act: () => playback.seek(timeline.keyFrom(playback.frame, 1)) },
  { button: "loop", keys: ["l"], act: toggleLoop },
  { button: "reset", keys: ["r"], act: () => controls.reset() },
  { button: "copy", keys: ["c"], act: copyKeys },
  { button: "save", keys: ["s"], act: save },
];

for (const { button, act } of ACTIONS) if (button) byId(button).addEventListener("click", act);

addEventListener("keydown", (event) => {
  const action = ACTIONS.find(({ keys }) => keys.includes(event.key.toLowerCase()));
  const movesSlider = event.target instanceof HTMLInputElement && event.key.length > 1;
  if (!action || movesSlider || dialog.open || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action.act(event);
});

followState(receiveState);

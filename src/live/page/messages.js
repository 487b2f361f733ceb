// Errors and warnings, over the picture.

import { byId, make } from "./dom.js";

/** @typedef {import("./server.js").Message} Message */

/** @type {Set<string>} */
const dismissed = new Set();
let shown = "";

/**
 * @param {Message} message
 * @returns {HTMLElement}
 */
function makeExcerpt({ line, excerpt, caret }) {
  const number = make("span", "number", String(line));
  if (caret < 1) return make("pre", "", number, excerpt);
  const characters = [...excerpt];
  const mark = make("mark", "", characters[caret - 1] || " ");
  return make("pre", "", number, characters.slice(0, caret - 1).join(""), mark, characters.slice(caret).join(""));
}

/**
 * @param {Message} message
 * @returns {HTMLElement}
 */
function makeCard(message) {
  const { severity, file, line, column, text, excerpt, hint } = message;
  const card = make("div", `message ${severity}`);
  if (severity === "warning") {
    const close = card.appendChild(make("button", "", "×"));
    close.title = "Dismiss";
    close.addEventListener("click", () => {
      dismissed.add(text);
      card.remove();
    });
  }
  card.append(make("span", "place", file ? [file, line, column].filter(Boolean).join(":") : severity), text);
  if (excerpt) card.append(makeExcerpt(message));
  if (hint) card.append(make("p", "hint", hint));
  return card;
}

/** @param {Message[]} messages */
export function showMessages(messages) {
  const wanted = JSON.stringify(messages);
  if (wanted === shown) return; // which keeps what the user has selected
  shown = wanted;
  const cards = messages.filter(({ severity, text }) => severity === "error" || !dismissed.has(text)).map(makeCard);
  byId("messages").replaceChildren(...cards);
  byId("messages").hidden = cards.length === 0;
}

// The sign tutor: see docs/tutor.md. It draws with the player's modules, but keeps its own clock, which can go back.

/** @import { Chunk, Failure } from "../player/messages.js" */
/** @import { Sign } from "./dictionary.js" */
import { $, make } from "../demo/elements.js";
import { addWords, explain, switchLanguage, tell, translate } from "../demo/language.js";
import { readHead } from "../player/head_file.js";
import { Refusal, Routes } from "../player/routes.js";
import { Captions } from "./captions.js";
import { Catalogue } from "./catalogue.js";
import { Clip } from "./clip.js";
import { entryOf, escaped } from "./dictionary.js";
import { Quiz } from "./quiz.js";
import { Stage, wantsLessMotion } from "./stage.js";
import { Transport } from "./transport.js";
import { TUTOR_WORDS } from "./words.js";

const GREETING = "你好";
const RELOAD_DELAY_MS = 3000;
const SPELT = /so it is spelt/; // the service's warning, which the page gives in the reader's language
/** @type {Record<string, string>} The button that each key presses while her picture has the focus. */
const KEYS = { " ": "play", ",": "previous-frame", ".": "next-frame", "[": "previous-sign", "]": "next-sign", z: "zoom", Z: "zoom" };

addWords(TUTOR_WORDS);
const routes = new Routes($("stage")); // whose attributes are the player's
const stage = new Stage();
const transport = new Transport(() => captions.follow());
const captions = new Captions(transport);
const [keyField, phraseField] = ["key", "phrase"].map((id) => /** @type {HTMLInputElement} */ ($(id).querySelector("input")));
const modeButtons = $("modes").querySelectorAll("button");
/** @type {{ catalogue: Catalogue, quiz: Quiz } | null} */
let panes = null;
/** @type {{ markup: string, timeline?: Chunk }} What was last picked or typed. */
let lesson = { markup: GREETING };
let latest = new AbortController();

/** @param {unknown} error Null for none. */
function showProblem(error) {
  const { code = "connection_lost", message = "" } = /** @type {Partial<Failure>} */ (error ?? {});
  $("problem").textContent = error ? explain({ code, message }) : "";
  if (code !== "unauthorized" && code !== "token_expired") return;
  $("key").hidden = false;
  keyField.focus();
}

/**
 * Has her sign it, with no caption. It gives null if that failed, or if something else was asked for meanwhile.
 * @param {string} markup
 */
async function sign(markup) {
  latest.abort();
  const { signal } = (latest = new AbortController());
  $("stage").ariaBusy = "true";
  try {
    const timeline = await routes.sign(markup, signal);
    const clip = new Clip(timeline);
    showProblem(null);
    captions.reveal(null);
    stage.fit(clip);
    transport.load(clip);
    if (!wantsLessMotion()) transport.play();
    return timeline;
  } catch (error) {
    if (!signal.aborted) showProblem(error);
    return null;
  } finally {
    if (!signal.aborted) $("stage").ariaBusy = "false";
  }
}

/** @param {string} markup */
async function teach(markup) {
  const timeline = await sign(markup);
  if (!timeline) return;
  lesson = { markup, timeline };
  captions.reveal(transport.clip);
  showNotes();
}

/** Names the words that are spelt, and passes on the service's other warnings. */
function showNotes() {
  const { signs = [], warnings = [] } = lesson.timeline ?? {};
  /** @type {Map<string, { word: string, letters: string[] }>} By its text and its place. */
  const spelt = new Map();
  for (const { text, letter, span } of signs.filter((each) => each.letter && each.letter !== each.text)) {
    const key = `${text} ${span}`;
    spelt.set(key, { word: text, letters: [...(spelt.get(key)?.letters ?? []), letter.toUpperCase()] });
  }
  const notes = [...spelt.values()].map(({ word, letters }) => tell("spelt", { word, letters: letters.join("-") }));
  if (lesson.timeline && !signs.length) notes.push(tell("noSigns"));
  notes.push(...warnings.filter((warning) => !SPELT.test(warning)));
  $("warnings").replaceChildren(...[...new Set(notes)].map((textContent) => make("li", { textContent })));
}

/** Begins the mode that is chosen. */
function resume() {
  if (!panes) return;
  if ($("quiz").hidden) teach(lesson.markup);
  else panes.quiz.ask();
}

async function load() {
  try {
    const [file, listed] = await Promise.all([routes.fetch(routes.head), routes.fetch(routes.signs)]);
    const entries = /** @type {Sign[]} */ ((await listed.json()).signs).map(entryOf);
    stage.show(await readHead(await file.arrayBuffer()));
    captions.entries = new Map(entries.map((entry) => [entry.name, entry]));
    const signer = { ask: async (/** @type {string} */ markup) => Boolean(await sign(markup)), reveal: () => captions.reveal(transport.clip), replay: () => transport.play() };
    panes = { catalogue: new Catalogue(entries, teach), quiz: new Quiz(entries, signer) };
    $("loading").hidden = true;
    resume();
  } catch (error) {
    showProblem(error);
    if (!(error instanceof Refusal)) setTimeout(load, RELOAD_DELAY_MS);
  }
}

function describe() {
  for (const button of $("steps").querySelectorAll("button[data-name]")) button.setAttribute("title", button.ariaLabel ?? "");
  for (const each of [stage, transport, panes?.catalogue, panes?.quiz]) each?.describe();
  showNotes();
}

let drawnAt = 0;
/** @param {number} nowMs */
function draw(nowMs) {
  requestAnimationFrame(draw);
  transport.advance(nowMs - drawnAt);
  if (transport.frame) stage.draw(transport.frame, nowMs - drawnAt);
  drawnAt = nowMs;
}

for (const chosen of modeButtons) {
  chosen.onclick = () => {
    if (chosen.ariaPressed === "true") return;
    for (const button of modeButtons) [button.ariaPressed, $(button.value).hidden] = [String(button === chosen), button !== chosen];
    resume();
  };
}
$("phrase").onsubmit = (event) => {
  event.preventDefault();
  if (!panes) return;
  if (matchMedia("(pointer: coarse)").matches) phraseField.blur(); // or the keyboard would hide her
  teach(escaped(phraseField.value));
};
$("key").onsubmit = (event) => {
  event.preventDefault();
  $("stage").setAttribute("api-key", keyField.value.trim());
  $("key").hidden = true;
  showProblem(null);
  $("turntable").focus();
  if (panes) resume();
  else load();
};
$("turntable").addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  $(KEYS[event.key]).click();
});
$("language").onclick = () => {
  switchLanguage();
  describe();
};

translate();
describe();
requestAnimationFrame(draw);
load();

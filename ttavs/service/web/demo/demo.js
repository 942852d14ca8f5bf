// Nothing is awaited until the page is wired: it works from its first moment, and hears her first event.

/** @import { AvatarElement } from "../player/element.js" */
/** @import { Chunk, Failure } from "../player/messages.js" */
import "../ttavs-avatar.js";
import { Chat } from "./chat.js";
import { Editor } from "./editor.js";
import { $, isComposing, make, offer } from "./elements.js";
import { onFileDropped } from "./file_drop.js";
import { Follower } from "./follower.js";
import { FramingSwitch } from "./framing.js";
import { explain, label, say, switchLanguage, tell, translate } from "./language.js";
import { addSyllables, showSyllable } from "./syllables.js";
import { DOWNLOADS, FACES, WORDS } from "./words.js";

/**
 * @typedef {[string[], string]} Example Its name in both languages, and its text.
 * @typedef {[string[], string, string]} Move Its name, and the tags that go before and after the words.
 */

const NEEDS_TEXT = /^<break|^<sign|"number"/; // a pause, and the words and the number that she says

const avatar = /** @type {AvatarElement} */ ($("avatar"));
const headMenu = /** @type {HTMLSelectElement} */ ($("heads"));
const keyField = /** @type {HTMLInputElement} */ ($("key").querySelector("input"));
const editor = new Editor(/** @type {HTMLTextAreaElement} */ ($("text")), $("mirror"));
const fileField = /** @type {HTMLInputElement} */ ($("file"));
const follower = new Follower(avatar, { onChange: showWhatActs, onProblem: (code) => showProblem({ code, message: code }) });
const framing = new FramingSwitch(avatar, $("framing"), showWhatActs);
const options = [...$("transport").querySelectorAll("input")].map((box) => ({ box, name: box.dataset.option ?? "" }));
const chat = $("chat") && new Chat(avatar, { authorization, onBegin: makeWayForChat, onEnd: applyOptions, onProblem: askForKeyIfNeeded });
/** @type {{ button: HTMLButtonElement, isForArms: boolean, needsText: boolean }[]} */
const moveButtons = [];
let isSoundWithBody = false; // an utterance keeps the framing that it began with
let spokenText = ""; // spans belong to this, so they are shown only while the editor still holds it

/**
 * @param {string} id
 * @param {[string[], () => void][]} entries Each button's words and action.
 */
function toolbar(id, entries) {
  const buttons = entries.map(([words, onclick]) => label(make("button", { type: "button", onclick }), words));
  offer($(id), buttons);
  return buttons;
}

/** @param {Failure | null} error */
function showProblem(error) {
  const place = error?.line ? tell("place", { line: error.line, column: error.column ?? 1 }) : "";
  $("problem").textContent = error ? place + explain(error) : "";
  $("text").ariaInvalid = String(Boolean(place));
  if (error?.line && editor.text === spokenText) editor.markError(error);
  if (error) askForKeyIfNeeded(error);
}

/** @param {Failure} error */
function askForKeyIfNeeded({ code }) {
  if (code === "unauthorized" || code === "token_expired") $("key").hidden = false;
}

function applyOptions() {
  for (const { box, name } of options) avatar.toggleAttribute(name, box.checked);
}

function startAfresh() {
  showProblem(null);
  editor.mark(null);
  $("warnings").replaceChildren();
  spokenText = editor.text;
}

function makeWay() {
  follower.stop();
  isSoundWithBody = framing.shown === "body";
  startAfresh();
  $("syllables").replaceChildren();
}

function makeWayForChat() {
  makeWay();
  spokenText = "";
}

function speak() {
  makeWay();
  avatar.speak(spokenText);
}

/** @param {File} file */
function speakFile(file) {
  makeWay();
  follower.play(file);
}

function showWhatActs() {
  const { isFollowing, isMicrophoneOn, expression } = follower;
  $("microphone").ariaPressed = String(isMicrophoneOn);
  [$("hint").hidden, $("live-hint").hidden] = [isFollowing, !isFollowing];
  Object.keys(FACES).forEach((name, index) => (faceButtons[index].ariaPressed = isFollowing ? String(name === expression) : null));
  for (const { button, isForArms, needsText } of moveButtons) {
    const canUseArms = isFollowing ? isSoundWithBody : framing.hasBody;
    button.ariaDisabled = String((isFollowing && needsText) || (isForArms && !canUseArms));
  }
}

/**
 * @param {string} id Of the toolbar.
 * @param {Move[]} moves
 * @param {boolean} isForArms Using one then shows her body.
 */
function offerMoves(id, moves, isForArms) {
  /** @type {(move: Move, index: number) => [string[], () => void]} */
  const entry = ([words, opening, closing], index) => [words, () => {
    if (buttons[index].ariaDisabled === "true") return;
    if (isForArms) framing.choose("body");
    if (follower.isFollowing) avatar.feed(opening ? opening.replace(/>$/, "/>") : closing);
    else editor.wrap(opening, closing);
  }];
  const buttons = toolbar(id, moves.map(entry));
  moveButtons.push(...moves.map(([, ...tags], index) => ({ button: buttons[index], isForArms, needsText: NEEDS_TEXT.test(tags.join("")) })));
}

/** @param {Chunk} chunk */
function showChunk(chunk) {
  addSyllables(chunk);
  if (chat?.isAnswering) for (const warning of chunk.warnings) console.warn(warning); // they quote the model's tags
  else $("warnings").append(...chunk.warnings.map((textContent) => make("li", { textContent })));
}

/** @returns {Record<string, string>} */
function authorization() {
  const key = avatar.getAttribute("api-key");
  return key ? { Authorization: `Bearer ${key}` } : {};
}

async function offerHeads() {
  /** @type {{ heads: { name: string, default: boolean, voice: string, body: boolean }[] }} */
  const { heads } = await (await fetch("v1/heads", { headers: authorization() })).json();
  headMenu.replaceChildren(...heads.map((head) => new Option(head.name, head.name, head.default, head.default)));
  headMenu.hidden = false;
  headMenu.onchange = () => {
    avatar.setAttribute("head", headMenu.value);
    avatar.setAttribute("voice", heads[headMenu.selectedIndex].voice);
    framing.fit(heads[headMenu.selectedIndex]);
  };
}

/** @param {string} format */
async function download(format) {
  if ($("downloads").ariaBusy === "true") return;
  startAfresh();
  [$("downloads").ariaBusy, $("progress").textContent] = ["true", say(WORDS.making)];
  const chosen = options.map(({ box, name }) => [name.replaceAll("-", "_"), box.checked]);
  try {
    const response = await fetch("v1/synthesize", {
      method: "POST",
      headers: { "Content-Type": "application/json", ...authorization() },
      body: JSON.stringify({ text: spokenText, format, framing: framing.shown, head: avatar.getAttribute("head"), voice: avatar.getAttribute("voice"), view: avatar.getAttribute("view") ?? "front", ...Object.fromEntries(chosen) }),
    });
    if (!response.ok) {
      showProblem((await response.json()).error);
      return;
    }
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: `ttavs.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    showProblem({ code: "connection_lost", message: String(error) });
  } finally {
    [$("downloads").ariaBusy, $("progress").textContent] = ["false", ""];
  }
}

/**
 * @param {string} text
 * @param {boolean} isForArms
 */
function tryExample(text, isForArms) {
  if (isForArms) framing.choose("body");
  editor.text = text;
  $("speak").focus({ preventScroll: true }); // and not the editor, for which a phone would raise its keyboard
  speak();
}

async function offerSamples() {
  /** @type {{ examples: Example[], body_examples: Example[], moves: Move[], body_gestures: Move[] }} */
  const samples = await (await fetch("samples.json")).json();
  const examples = [...samples.body_examples, ...samples.examples];
  toolbar("examples", examples.map(([words, text], index) => [words, () => tryExample(text, index < samples.body_examples.length)]));
  offerMoves("moves", samples.moves, false);
  offerMoves("hands", samples.body_gestures, true);
  offerMoves("signing", [[WORDS.signWords, "<sign>", "</sign>"]], true);
  showWhatActs();
  editor.area.value ||= examples[0][1]; // not through the editor, which would take the focus
  editor.mark(null);
}

async function finishLoading() {
  const isDrawn = await avatar.ready.then(() => true, () => false); // the `error` event tells the user why not
  await samplesOffered;
  if (!isDrawn) return;
  $("loading").hidden = true;
  showProblem(null);
  await offerHeads();
}

/** @param {string} name */
const express = (name) => () => (follower.isFollowing ? follower.toggleExpression(name) : editor.wrap(`<expression type="${name}">`, "</expression>"));
const faceButtons = toolbar("faces", Object.entries(FACES).map(([name, chinese]) => [[chinese, name], express(name)]));
toolbar("downloads", Object.entries(DOWNLOADS).map(([format, words]) => [words, () => download(format)]));

const isRight = () => editor.text === spokenText && !$("problem").textContent;
/** @type {Record<string, (detail: any) => void>} */
const listeners = {
  chunk: showChunk,
  word: ({ span }) => isRight() && editor.mark(span, "spoken"),
  syllable: ({ start }) => showSyllable(start),
  viseme: ({ name }) => ($("viseme-name").textContent = name),
  error: (error) => chat?.isAnswering || showProblem(error),
  end: () => {
    if (isRight()) editor.mark(null);
    showSyllable(null);
    listeners.viseme({ name: "sil" });
  },
};
for (const [type, listener] of Object.entries(listeners)) {
  avatar.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

$("speak").onclick = speak;
$("stop").onclick = () => follower.stop();
$("microphone").onclick = () => {
  const wasOn = follower.isMicrophoneOn;
  makeWay();
  if (!wasOn) follower.listen();
};
$("choose").onclick = () => fileField.click();
fileField.onchange = () => {
  if (fileField.files?.length) speakFile(fileField.files[0]);
  fileField.value = ""; // so that the same file can be chosen again
};
onFileDropped($("drop"), speakFile);
$("language").onclick = switchLanguage;
$("view").onclick = () => {
  const isSide = avatar.getAttribute("view") !== "side";
  avatar.setAttribute("view", isSide ? "side" : "front");
  $("view").ariaPressed = String(isSide);
};
$("key").onsubmit = (event) => {
  event.preventDefault();
  avatar.setAttribute("api-key", keyField.value.trim());
  $("key").hidden = true;
  showProblem(null);
  if (headMenu.hidden) finishLoading();
};
for (const { box } of options) box.onchange = () => chat?.isAnswering || applyOptions();
document.addEventListener("keydown", (event) => {
  if (isComposing(event)) return;
  if (event.key === "Escape") follower.stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) speak();
});

translate();
const samplesOffered = offerSamples();
finishLoading();

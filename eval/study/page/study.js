// Shows the stage that the server says a participant is at, and sends what they do there.

/** @import { Ending, State } from "./state.js" */
import { $, make } from "./elements.js";
import { remember } from "./memory.js";
import { showQuestions } from "./questions.js";
import { ask } from "./server.js";
import { showTrial } from "./trial.js";
import { language, say, setLanguage, translated } from "./words.js";

const RETURN_AFTER_MS = 3000;
const isFramed = window.parent !== window;

/** @type {State} */
let state;
/** @type {() => Promise<{ error?: { code: string } }>} Sends what the stage asks for. */
let send;
let isSending = false;

/** @param {State} next */
function show(next) {
  const current = (state = next);
  if (current.language !== "auto") setLanguage(current.language);
  document.documentElement.lang = language === "zh" ? "zh-CN" : "en";
  document.title = current.title || say("title");
  for (const video of document.querySelectorAll("video")) URL.revokeObjectURL(video.src);
  for (const id of ["text", "clips", "answers", "problem"]) $(id).replaceChildren();
  const isConsent = current.stage === "consent";
  Object.assign($("form"), { hidden: false, oninput: null });
  Object.assign($("language"), { textContent: say("language"), hidden: current.language !== "auto" || "trials" in current || "questions" in current });
  const { trial = 0, trials = 0 } = "trials" in current ? current : {};
  Object.assign($("progress"), { hidden: !trials, max: trials || 1, value: trial });
  $("count").textContent = trials ? `${trial + 1} / ${trials}` : "";
  $("stage").textContent = ["sound", "practice"].includes(current.stage) ? say(current.stage) : "";
  Object.assign($("next"), { hidden: false, disabled: false, textContent: say(isConsent ? "agree" : "next") });
  Object.assign($("decline"), { hidden: !isConsent, textContent: say("decline") });
  $("back").hidden = true;
  if (current.stage === "consent") {
    $("heading").textContent = document.title;
    $("text").textContent = translated(current.consent);
    send = () => ask("join", {});
  } else if ("trials" in current) {
    const [answer, shownAt] = [showTrial(current), performance.now()];
    send = () => ask("answer", { trial, answer: answer(), seconds: Math.round(performance.now() - shownAt) / 1000 });
  } else if ("questions" in current) {
    const answers = showQuestions(current);
    send = () => ask("questions", { part: current.stage, answers: answers() });
  } else showEnding(current);
  $("heading").focus({ preventScroll: true });
  window.scrollTo(0, 0);
}

/** @param {Ending} ending */
function showEnding({ stage, code, debrief, return_to: address }) {
  $("heading").textContent = say(stage);
  if (debrief) $("text").append(make("span", { id: "debrief" }, translated(debrief)));
  if (code) $("text").append(say("code"), make("output", { id: "code" }, code));
  $("next").hidden = true;
  if (address) Object.assign($("back"), { hidden: false, href: address, textContent: say("back") });
  if (isFramed) window.parent.postMessage({ type: "ttavs-study", stage, code }, "*"); // only the sites named can frame it
}

/**
 * Someone who has just come to an end is taken back, unless there is more to read or a survey goes on round the frame.
 * @param {State} next
 */
function advanceTo(next) {
  show(next);
  const { return_to: address, debrief } = /** @type {Ending} */ (next);
  if (address && !debrief && !isFramed) setTimeout(() => location.assign(address), RETURN_AFTER_MS);
}

/** @param {() => Promise<void>} action */
async function oneAtATime(action) {
  if (isSending) return;
  isSending = true;
  await action();
  isSending = false;
}

$("form").onsubmit = (event) => {
  event.preventDefault();
  if ($("next").hidden) return;
  oneAtATime(async () => {
    const [before, { error }, next] = [state.stage, await send(), await ask("state")];
    if (error?.code === "not_heard" && next.stage === "sound") $("problem").textContent = say("not_heard");
    else advanceTo(next);
    if (next.stage === "consent") $("problem").textContent = say(before === "consent" ? "no_cookies" : "elsewhere");
  });
};
$("decline").onclick = () => oneAtATime(async () => advanceTo(await ask("decline", {})));
$("language").onclick = () => {
  setLanguage(language === "zh" ? "en" : "zh");
  remember("language", language);
  show(state);
};

// On a shared computer, the link with ?new starts the next participant.
const link = new URL(location.href);
const isNew = link.searchParams.has("new");
if (isNew) {
  link.searchParams.delete("new");
  history.replaceState(null, "", link);
  remember("token", "");
}
$("alone").hidden = !isFramed;
const first = await (isNew ? ask("leave", {}) : ask("state"));
if (isFramed && !first.may_be_framed) $("alone").className = "now";
else {
  $("alone").hidden = true;
  show(first);
}

// One trial: its clips, and the form for its answer.

/** @import { Text, Trial } from "./state.js" */
import { $, checked, make, option } from "./elements.js";
import { ask } from "./server.js";
import { QUESTIONS, say, translated } from "./words.js";

/**
 * A clip is fetched whole before it can be played, so that it never stalls.
 * @param {Trial} trial
 * @param {number} clip
 * @param {() => void} onPlayed
 */
function clipPlayer({ trial, played, form, clips }, clip, onPlayed) {
  const video = make("video", { playsInline: true, disablePictureInPicture: true, oncontextmenu: () => false });
  const button = make("button", { type: "button", className: "play" });
  const isOnce = form === "text"; // then it is noted as it starts, so that a reload gives no second hearing
  const note = () => ask("play", { trial, clip });
  const update = () => {
    const hasPlayed = played.includes(clip);
    button.textContent = say(hasPlayed && isOnce ? "heard" : !video.src ? "loading" : hasPlayed ? "again" : "play");
    button.disabled = !video.src || !video.paused || (hasPlayed && isOnce);
    button.classList.toggle("played", hasPlayed);
  };
  ask(`clip/${trial}/${clip}`).then((blob) => {
    if (!(blob instanceof Blob)) return location.reload(); // they have gone on in another window
    video.src = URL.createObjectURL(blob);
    update();
  });
  button.onclick = () => {
    for (const other of document.querySelectorAll("video")) other.pause();
    video.currentTime = 0;
    video.play();
  };
  /** @type {Promise<unknown> | null} */
  let noted = null;
  video.onplaying = () => {
    if (isOnce) noted ??= note();
    update();
  };
  video.onpause = () => video.ended || update();
  video.onended = async () => {
    await (isOnce ? noted : note());
    played.push(clip);
    update();
    onPlayed();
    if (isOnce) $("answers").querySelector("input")?.focus();
  };
  update();
  const name = clips > 1 ? "ABCDEF"[clip] : "";
  /** @type {Partial<Record<Trial["form"], HTMLElement>>} */
  const picks = { picks: option("checkbox", clip, [`${name} ${say("fits")}`]), choice: option("radio", clip, [name]) };
  return make("div", { className: `clip ${form}` }, video, make("div", {}, button, picks[form] ?? ""));
}

/**
 * Its points stay in one row, or else in one column, so that it always reads as a scale.
 * @param {{ text: Text, labels: Text[] }} rating
 * @param {number} at
 */
function scale({ text, labels }, at) {
  const names = labels.map(translated);
  const hasOnlyEnds = !names.slice(1, -1).some(Boolean) && names.length > 2;
  const isNumbered = names.every((name) => /^[+−-]?\d+$/.test(name)); // as from 0 to 10, which our own numbers would confuse
  const points = names.map((name, point) => {
    const label = isNumbered ? [make("b", {}, name)] : [make("b", {}, String(point + 1)), " ", make("small", {}, name)];
    return option("radio", point + 1, label, `rating${at}`);
  });
  const isWide = (names.length > 5 && !isNumbered) || names.some((name) => /\w{10}/.test(name) || name.length > 24);
  const row = make("div", { className: `scale ${hasOnlyEnds ? "ends" : isWide ? "wide" : ""}` }, ...points);
  const ends = hasOnlyEnds ? make("div", { className: "anchors", ariaHidden: "true" }, ...[names[0], names[names.length - 1]].map((name) => make("span", {}, name))) : "";
  return text ? make("fieldset", {}, make("legend", {}, translated(text)), row, ends) : group(row, ends);
}

/** @param {(Node | string)[]} children */
function group(...children) {
  return make("fieldset", { className: "row", ariaLabel: $("heading").textContent }, ...children);
}

/**
 * Gives a function for the answer, which is undefined until it is whole.
 * @param {Trial} state
 */
export function showTrial(state) {
  const { form, question, ratings } = state;
  const isOwnChoice = form === "choice" && typeof question !== "string";
  const [heading, text] = QUESTIONS[form === "choice" ? `choice ${isOwnChoice ? "own" : question}` : form];
  const isOneRating = form === "rating" && ratings.length === 1;
  $("heading").textContent = translated(isOwnChoice ? question : isOneRating ? ratings[0].text : heading);
  $("text").textContent = translated(text);
  $("clips").append(...Array.from({ length: state.clips }, (_, clip) => clipPlayer(state, clip, refresh)));
  const forms = {
    digit: () => [group(...[1, 2, 3, 4, 5].map((digit) => option("radio", digit, [String(digit)])))],
    rating: () => ratings.map((rating, at) => scale(isOneRating ? { ...rating, text: "" } : rating, at)),
    picks: () => [group(option("checkbox", "none", [say("none")]))],
    choice: () => [],
    text: () => [group(make("input", { type: "text", maxLength: 300, autocomplete: "off", placeholder: say("typeHere"), ariaLabel: translated(heading) }))],
  };
  $("answers").append(...forms[form]());

  function answer() {
    if (form === "text") return document.querySelector("input")?.value;
    if (form === "rating") {
      const points = ratings.map((_, at) => Number(checked(`rating${at}`)[0]));
      return points.some(Number.isNaN) ? undefined : isOneRating ? points[0] : points;
    }
    const picked = checked("answer");
    if (!picked.length) return undefined;
    return form === "picks" ? picked.filter((value) => value !== "none").map(Number) : Number(picked[0]);
  }

  function refresh() {
    const isReady = new Set(state.played).size === state.clips;
    for (const input of document.querySelectorAll("input")) input.disabled = !isReady;
    $("next").toggleAttribute("disabled", !isReady || answer() === undefined);
  }

  $("form").oninput = ({ target }) => {
    const changed = /** @type {HTMLInputElement} */ (target);
    for (const box of document.querySelectorAll("input")) {
      const clashes = box !== changed && [box.value, changed.value].includes("none");
      if (box.type === "checkbox" && clashes) box.checked = false;
    }
    refresh();
  };
  refresh();
  return answer;
}

// The questions before or after the trials.

/** @import { Questions } from "./state.js" */
import { $, checked, make, option } from "./elements.js";
import { say, translated } from "./words.js";

/**
 * Gives a function for the answers.
 * @param {Questions} state
 */
export function showQuestions({ stage, questions, longest }) {
  $("heading").textContent = say(stage);
  const readers = questions.map(({ text, optional, choices }, at) => {
    const legend = make("legend", {}, translated(text), optional ? make("small", {}, ` ${say("optional")}`) : "");
    const box = make("textarea", { maxLength: longest, rows: 3, ariaLabel: translated(text) });
    const inputs = choices.length ? choices.map(([value, label]) => option("radio", value, [translated(label)], `question${at}`)) : [box];
    $("answers").append(make("fieldset", { className: "question" }, legend, ...inputs));
    return () => (choices.length ? (checked(`question${at}`)[0] ?? "") : box.value.trim());
  });
  const refresh = () => $("next").toggleAttribute("disabled", questions.some(({ optional }, at) => !optional && !readers[at]()));
  $("form").oninput = refresh;
  refresh();
  return () => Object.fromEntries(questions.map(({ id }, at) => [id, readers[at]()]));
}

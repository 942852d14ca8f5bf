// Asks /v1/chat for the language model's reply.

/** @import { Failure } from "../player/messages.js" */
/** @import { Message } from "./transcript.js" */

const LOST = { code: "connection_lost", message: "" };

/**
 * Yields the text as it comes. If it fails, it tells `onProblem` and ends.
 * @param {Message[]} messages
 * @param {{ headers: Record<string, string>, signal: AbortSignal, onProblem: (error: Failure) => void }} parts
 * @returns {AsyncGenerator<string>}
 */
export async function* replyTo(messages, { headers, signal, onProblem }) {
  let problem = LOST;
  try {
    const body = JSON.stringify({ messages });
    const response = await fetch("v1/chat", { method: "POST", headers: { "Content-Type": "application/json", ...headers }, body, signal });
    for await (const line of linesOf(response)) {
      const { text, done, error } = JSON.parse(line); // a refusal's body is such a line too
      if (done) return;
      if (text) yield text;
      problem = error ?? problem;
    }
  } catch {
    // The network has failed, or a proxy has answered in the service's place.
  }
  if (!signal.aborted) onProblem(problem);
}

/** @param {Response} response */
async function* linesOf({ body }) {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read; (read = await reader?.read()) && !read.done; ) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
  if (rest) yield rest;
}

import { $ } from "./elements.js";
import { recall, remember } from "./memory.js";
import { say } from "./words.js";

/**
 * Tries until the server answers. Sending an answer twice is safe, as it counts once.
 * Each request has the link's parameters, which say whose it is.
 * @param {string} path
 * @param {object} [body]
 */
export async function ask(path, body) {
  const headers = { "Content-Type": "application/json", "X-Participant": recall("token") ?? "" };
  for (;;) {
    try {
      const response = await fetch(`api/${path}${location.search}`, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
      if (response.status < 500) {
        const result = await (response.headers.get("Content-Type") === "video/mp4" ? response.blob() : response.json());
        if (result.token) remember("token", result.token);
        if ($("problem").textContent === say("offline")) $("problem").textContent = "";
        return result;
      }
    } catch {
      // The network is down, which is told and tried again just as a server's fault is.
    }
    $("problem").textContent = say("offline");
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

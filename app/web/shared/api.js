// Requests to the server, by relative URL. XMLHttpRequest, as fetch reports no upload progress.

import { apiKey, askForKey } from "./key.js";
import { bytes, clamp } from "./numbers.js";
import { Refusal } from "./problems.js";

const BUSY_RETRIES = 5;

export const serverUrl = new URL(".", location.href).href.replace(/\/$/, "");

/** `job` is from a Task. With a body, which is an object or a form, the request is a POST. */
export async function fetchJson(job, path, body) {
  const text = await (await send(job, path, body)).response.text();
  job.signal.throwIfAborted();
  return JSON.parse(text);
}

export async function fetchFile(job, path, body) {
  const reply = await send(job, path, body);
  const disposition = reply.getResponseHeader("Content-Disposition") ?? "";
  return { name: /filename="([^"]+)"/.exec(disposition)?.[1], blob: reply.response };
}

/** `files` maps each path to its File. */
export function uploadForm(files, options) {
  const form = new FormData();
  form.append("options", JSON.stringify(options));
  for (const [path, file] of files) form.append("files", file, path);
  return form;
}

async function send(job, path, body) {
  for (let retries = 0; ;) {
    const key = apiKey();
    const reply = await attempt(job, path, body, key);
    if (reply.status === 200) return reply;
    if (reply.status === 401) {
      job.detail("waiting for the API key");
      await askForKey(key);
    } else if (reply.status === 503 && retries++ < BUSY_RETRIES) {
      job.detail("the server is busy, trying again");
      const asked = parseFloat(reply.getResponseHeader("Retry-After"));
      const seconds = Number.isNaN(asked) ? 1 : clamp(asked, 0, 60);
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    } else {
      throw await refusalOf(reply);
    }
  }
}

function attempt(job, path, body, key) {
  job.signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const isUpload = body instanceof FormData;
    request.open(body ? "POST" : "GET", path);
    request.responseType = "blob";
    if (key) request.setRequestHeader("X-API-Key", asBytes(key));
    if (body && !isUpload) request.setRequestHeader("Content-Type", "application/json");
    if (isUpload) {
      request.upload.onprogress = ({ loaded, total }) =>
        loaded < total ? job.detail(`${bytes(loaded)} sent`, loaded / total) : job.detail("");
    }
    request.onprogress = ({ loaded, total }) =>
      job.detail(`${bytes(loaded)} received`, total ? loaded / total : undefined);
    request.onload = () => resolve(request);
    request.onabort = () => reject(job.signal.reason);
    request.onerror = () => {
      const advice = isUpload ? " If a file has changed since you added it, add it again." : "";
      const message = `The server cannot be reached, or it broke off its answer.${advice}`;
      reject(new Refusal([{ loc: [], msg: message }], { passing: true }));
    };
    job.signal.addEventListener("abort", () => request.abort(), { once: true });
    request.send(body && !isUpload ? JSON.stringify(body) : body);
  });
}

/** A header holds bytes, and the server compares them with the key's UTF-8. */
const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

async function refusalOf(reply) {
  const passing = reply.status >= 500 || reply.status === 408 || reply.status === 429;
  try {
    const { detail } = JSON.parse(await reply.response.text());
    if (detail[0].msg) return new Refusal(detail, { passing });
  } catch {
    // Not the server's own error, but a proxy's.
  }
  const cause = reply.status === 413 ? "refused a request this large" : "failed to answer";
  const message = `The server, or a proxy before it, ${cause} (HTTP ${reply.status}).`;
  return new Refusal([{ loc: [], msg: message }], { passing });
}

// Asks for the API key when the server wants one, and keeps it for as long as the tab is open.

import { $, onSubmit } from "./dom.js";
import { recall, remember } from "./storage.js";

let key = recall("sessionStorage", "key");
let waiting = [];

export const apiKey = () => key;

/** Resolves when there is a key that is newer than the one that was refused. */
export function askForKey(refused) {
  if (key !== refused) return Promise.resolve();
  $("viewer").close();
  $("key-note").textContent = refused
    ? "The server refused that key. Check it and try again."
    : "Whoever runs the server has it. It is kept until you close this tab.";
  $("key").setAttribute("aria-invalid", Boolean(refused));
  $("key-form").hidden = false;
  $("key").focus();
  return new Promise((resolve) => waiting.push(resolve));
}

onSubmit($("key-form"), () => {
  key = $("key").value.trim();
  remember("sessionStorage", "key", key);
  $("key").value = "";
  $("key-form").hidden = true;
  for (const resolve of waiting) resolve();
  waiting = [];
});

// A panel that shows one piece of work in several languages.

import { el, fill } from "./dom.js";
import { toolbar } from "./parts.js";

let language = "curl";

/** `snippets` maps a language's name to its text. */
export function showCode(panel, snippets) {
  const code = el("code", {});
  const copy = el("button", { "aria-live": "polite", onclick: copyCode });
  const buttons = Object.keys(snippets).map((name) =>
    el("button", { onclick: () => show(name) }, name),
  );

  function show(name) {
    language = name;
    code.textContent = snippets[name];
    copy.textContent = "Copy";
    for (const button of buttons) button.setAttribute("aria-pressed", button.textContent === name);
  }

  async function copyCode() {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = "Copied";
    } catch {
      // Browsers give no clipboard to a page from plain HTTP on another machine.
      getSelection().selectAllChildren(code);
      copy.textContent = "Selected: press Ctrl+C";
    }
  }

  const languages = el(
    "div",
    { class: "segments", role: "group", "aria-label": "Language" },
    buttons,
  );
  fill(
    panel,
    toolbar(panel.getAttribute("aria-label"), languages, copy),
    el("pre", { tabindex: 0 }, code),
  );
  show(language);
  panel.hidden = false;
}

// Work that takes time: its progress, its Cancel button and its errors. Only the latest run counts.

import { el, fill } from "./dom.js";
import { Refusal, clearProblems, placeProblems } from "./problems.js";

const QUIET_MS = 300;

export class Task {
  #controller = null;

  /**
   * Errors go beside the fields of `form`, or else in `status`. `reword` may change their text,
   * and `fixes` may give buttons for the messages as they were sent.
   */
  constructor(status, { form = null, reword = (text) => text, fixes = () => [] } = {}) {
    Object.assign(this, { status, form, reword, fixes });
    status.classList.add("status");
  }

  /** Abandons the run under way. Its requests then throw, so it never shows a stale result. */
  stop() {
    this.#controller?.abort();
    this.#controller = null;
    fill(this.status);
    if (this.form) clearProblems(this.form);
  }

  /** `work` gets {signal, step(label), detail(text, share)}, which it passes to its requests. */
  async run(label, work) {
    this.stop();
    const controller = (this.#controller = new AbortController());
    const again = (text) =>
      el("button", { type: "button", onclick: () => this.run(label, work) }, text);
    const cancel = () => {
      this.stop();
      const resume = again("Start again");
      resume.className = "link";
      fill(this.status, el("p", { role: "status" }, "Cancelled. ", resume));
      resume.focus();
    };
    const { element, tick, ...report } = progress(label, cancel);
    const clock = setInterval(() => {
      if (controller.signal.aborted) return;
      tick();
      if (!element.isConnected) fill(this.status, element);
    }, QUIET_MS);
    try {
      await work({ signal: controller.signal, ...report });
    } catch (error) {
      if (!controller.signal.aborted) this.#fail(error, again("Try again"));
    } finally {
      clearInterval(clock);
      element.remove();
    }
  }

  #fail(error, again) {
    if (!(error instanceof Refusal)) {
      console.error(error);
      error = new Refusal([{ loc: [], msg: `The page failed: ${error.message}` }], {
        passing: true,
      });
    }
    const worded = error.problems.map((p) => ({ ...p, msg: this.reword(p.msg), sent: p.msg }));
    const rest = placeProblems(this.form, worded);
    if (!rest.length) return;
    const lines = rest.map(({ msg }) => el("p", {}, msg));
    const buttons = [this.fixes(rest.map(({ sent }) => sent)), error.passing && again];
    fill(this.status, el("div", { class: "problem", role: "alert" }, lines, buttons));
  }
}

function progress(label, cancel) {
  const started = performance.now();
  const title = el("span", { role: "status" }, label);
  const note = el("span", {});
  const bar = el("progress", { "aria-label": "Progress" });
  const button = el("button", { type: "button", class: "link", onclick: cancel }, "Cancel");
  let latest = "";
  const detail = (text, share) => {
    latest = text;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  };
  return {
    element: el("div", { class: "progress" }, el("span", {}, title, note), button, bar),
    detail,
    step(text) {
      title.textContent = text;
      detail("");
    },
    tick() {
      const seconds = Math.floor((performance.now() - started) / 1000);
      note.textContent = `… ${latest || (seconds ? `${seconds} s` : "")}`;
    },
  };
}

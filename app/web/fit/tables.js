// Each table's first rows with the role of each column, which the user can correct.

import { $, el, fill } from "../shared/dom.js";
import { hint, pathText, toolbar } from "../shared/parts.js";
import { assignRole, correct, correctionOf, forget, rolesIn } from "./corrections.js";
import { KINDS, kindText, roleText, rolesOf } from "./roles.js";

/** So many tables start unfolded: always, and when there is a doubt about the reading. */
const [FEW, SEVERAL] = [2, 8];

let shown = [];

/** From the `files` of a response. */
export function showTables(files, { doubtful, warnings = [] }) {
  shown = files.flatMap((file) => file.tables);
  const isNamed = ({ id, sheet }) => warnings.some((text) => text.includes(sheet ?? id));
  const isOpen = (table, n) =>
    shown.length <= FEW ||
    correctionOf(table.id) ||
    (n < SEVERAL && (doubtful || table.inferred || isNamed(table)));
  fill(
    $("previews"),
    toolbar("Your tables"),
    hint(
      "Check what each table and column was taken for. Untick a table or sheet to leave it out.",
    ),
    shown.map((table, n) => preview(table, Boolean(isOpen(table, n)))),
  );
  $("previews").hidden = shown.length === 0;
}

/** A correction goes with its file, as it would misread another of the same name. */
export function forgetTablesOutside(paths) {
  const isKept = (id) =>
    paths.some((path) => id.startsWith(path) && /^($|[#/])/.test(id.slice(path.length)));
  forget(shown.map(({ id }) => id).filter((id) => !isKept(id)));
}

const readAgain = () => $("options").requestSubmit();

function select(attributes, values, textOf, none, chosen) {
  const options = [...new Set([...values, chosen])].filter(Boolean);
  const list = el(
    "select",
    attributes,
    el("option", { value: "" }, none),
    options.map((value) => el("option", { value }, textOf(value))),
  );
  list.value = chosen ?? "";
  return list;
}

function preview(table, open) {
  const { id } = table;
  const given = () => correctionOf(id) ?? {};
  const kind = () => given().kind ?? table.kind;
  const rows = el("div", {
    class: "scroll",
    tabindex: 0,
    role: "group",
    "aria-label": `First rows of ${id}`,
  });
  const undo = () => {
    forget([id]);
    readAgain();
  };
  const actions = el(
    "div",
    { class: "actions", hidden: correctionOf(id) ? null : "" },
    el("button", { class: "primary", onclick: readAgain, hidden: "" }, "Read again"),
    el("button", { class: "link", onclick: undo }, "Undo my corrections"),
  );
  const edited = () => (actions.hidden = actions.firstChild.hidden = false);
  const use = el("input", {
    type: "checkbox",
    "aria-label": `Use ${id}`,
    onchange() {
      correct(id, { use: use.checked });
      edited();
    },
  });
  use.checked = given().use ?? kind() !== null;
  /** To correct a table that was left out is to want it read. */
  const change = (changes) => {
    correct(id, { ...changes, ...(!use.checked && { use: true }) });
    use.checked = true;
    edited();
  };
  const drawRows = () =>
    fill(
      rows,
      firstRows(table, kind(), () => change({})),
    );
  const settings = el(
    "div",
    { class: "toolbar" },
    el(
      "label",
      { class: "beside" },
      "Its rows are",
      select(
        {
          onchange({ target }) {
            change({ kind: target.value || undefined });
            drawRows();
          },
        },
        KINDS,
        kindText,
        "Not known",
        kind(),
      ),
    ),
    el(
      "label",
      { class: "beside", title: "0 if the table has no header" },
      "Header in row",
      el("input", {
        type: "number",
        min: 0,
        value: given().header_row ?? table.header_row ?? 0,
        onchange: ({ target }) =>
          change({ header_row: target.value ? Number(target.value) : undefined }),
      }),
    ),
  );
  const details = el(
    "details",
    { open: open ? "" : null, ontoggle: () => rows.firstChild ?? drawRows() },
    el("summary", {}, heading(table)),
    settings,
    rows,
  );
  if (open) drawRows();
  return el("div", { class: "preview check" }, use, details, actions);
}

function heading({ id, kind, columns, hidden, inferred }) {
  const roles = columns.filter(({ role }) => role).map(({ role }) => roleText(role));
  const tag = (text, style = "tag warn") => [" ", el("span", { class: style }, text)];
  return [
    el("strong", {}, pathText(id)),
    kind ? tag(kindText(kind), "tag") : tag("left out"),
    hidden && tag("hidden sheet"),
    inferred && tag("roles guessed from the cells"),
    " ",
    kind && el("span", { class: "hint" }, roles.join(" · ")),
  ];
}

function firstRows(table, kind, changed) {
  const lists = table.columns.map(({ header }, n) => {
    const onchange = () => {
      assignRole(table, n, lists[n].value);
      changed();
      rolesIn(table).forEach((role, place) => (lists[place].value = role ?? ""));
    };
    const label = `Role of ${header || `column ${n + 1}`}`;
    return select(
      { "aria-label": label, onchange },
      rolesOf(kind),
      roleText,
      "Not used",
      rolesIn(table)[n],
    );
  });
  const row = (tag, cells) =>
    el(
      "tr",
      {},
      cells.map((cell) => el(tag, {}, cell)),
    );
  return el(
    "table",
    {},
    el(
      "thead",
      {},
      row("td", lists),
      row(
        "th",
        table.columns.map(({ header }) => header),
      ),
    ),
    el(
      "tbody",
      {},
      table.rows.map((cells) =>
        row(
          "td",
          table.columns.map((_, n) => cells[n]),
        ),
      ),
    ),
  );
}

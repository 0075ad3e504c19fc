// The receiving table. Reading pasted cells and judging the scope are the server's work; this moves text about.
import { beforeSaving, post } from "./photographs.js";

const AGREED = ["procedure", "points", "tolerance", "rule", "interval_months"];
const OF_INSTRUMENT = ["name", "model", "serial", "tag", "maker", "year", "specification"];
const MORE_COLUMNS = ["tag", "maker", "year", "specification"];
const NOT_REPEATED = ["serial", "tag", "instrument"];
const WITHOUT_DECISION_RULE = ["", "dlvn-244", "dlvn-302", "dlvn-303"];
const PAUSE_MS = 300;

const form = document.getElementById("receiving");
const table = form.querySelector("table.receiving");
const body = table.tBodies[0];
const known = document.getElementById("known");

const cell = (row, column) => row.querySelector(`[data-column=${column}]`);
const isBlank = (row) => OF_INSTRUMENT.every((column) => !cell(row, column).value.trim());
const rowOf = (instrument) => [...body.rows].find((row) => cell(row, "instrument").value === instrument);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function showList(list, texts) {
  list.replaceChildren(...texts.map((text) => element("li", {}, text)));
  list.hidden = texts.length === 0;
}

// Rows

function addRow(after = body.lastElementChild) {
  const row = document.getElementById("new-row").content.firstElementChild.cloneNode(true);
  if (after) after.after(row);
  else body.append(row);
  return row;
}

// A cell that somebody has set is "own". Any other cell of the agreement follows the row above.
function setOwn(control, text) {
  control.value = text;
  control.dataset.own = "yes";
}

function fillRow(row, cells) {
  const agreesItself = AGREED.slice(1).some((column) => cells[column]);
  for (const [column, text] of Object.entries(cells)) {
    const followsAbove = !text && AGREED.includes(column) && !agreesItself;
    if (!followsAbove && !cell(row, column).readOnly) setOwn(cell(row, column), text);
    if (text && MORE_COLUMNS.includes(column) && !cells.instrument) table.classList.add("in-full");
  }
}

function inherit(row, above) {
  for (const column of AGREED) {
    const control = cell(row, column);
    const isSameWork = above && (column === "procedure" || cell(above, "procedure").value === cell(row, "procedure").value);
    if (!control.dataset.own) control.value = isSameWork ? cell(above, column).value : "";
    control.classList.toggle("inherited", !control.dataset.own);
  }
  const rule = cell(row, "rule");
  const needsRule = cell(row, "tolerance").value.trim() && !WITHOUT_DECISION_RULE.includes(cell(row, "procedure").value);
  if (!rule.dataset.own) rule.value = needsRule ? rule.value || "simple" : "";
}

function refresh() {
  if (!body.rows.length || !isBlank(body.lastElementChild)) addRow();
  for (const [index, row] of [...body.rows].entries()) {
    row.cells[0].textContent = index + 1;
    for (const control of row.querySelectorAll("[name]")) {
      control.name = control.name.replace(/^items-\w+?-/, `items-${index}-`);
      control.id = `id_${control.name}`;
      if (control.ariaLabel) control.ariaLabel = control.ariaLabel.replace(/\d+$/, index + 1);
    }
    for (const column of OF_INSTRUMENT) cell(row, column).readOnly = Boolean(cell(row, "instrument").value);
    inherit(row, row.previousElementSibling);
  }
  for (const box of known.querySelectorAll("[type=checkbox]")) box.checked = Boolean(rowOf(box.value));
  const start = form.elements.start;
  if (start) start.hidden = [...body.rows].filter((row) => !isBlank(row)).length > 1;
  clearTimeout(refresh.timer);
  refresh.timer = setTimeout(checkScope, PAUSE_MS);
}

function repeat(row) {
  const copy = addRow(row);
  for (const control of row.querySelectorAll("[data-column]")) {
    const column = control.dataset.column;
    if (!NOT_REPEATED.includes(column) && !AGREED.includes(column)) cell(copy, column).value = control.value;
  }
  // Another instrument has the same channels, but probes of its own.
  cell(copy, "channels").value = cell(row, "channels").value.replace(/\s*[:=][^;,]*/g, "");
  refresh();
  cell(copy, "serial").focus();
}

async function paste(control, text) {
  const answer = await post(form, form.dataset.paste, [["text", text], ["column", control.dataset.column]]);
  const notes = answer.notes ?? [answer.errors?.[0].message ?? form.dataset.failed];
  showList(document.getElementById("paste-notes"), notes);
  let row = control.closest("tr");
  for (const cells of answer.rows ?? []) {
    // A ticked instrument keeps its row: pasted instruments go below it.
    while (row && cells.serial && cell(row, "instrument").value) row = row.nextElementSibling;
    row ??= addRow();
    fillRow(row, cells);
    row = row.nextElementSibling;
  }
  refresh();
  return notes.length === 0;
}

async function checkScope() {
  const cells = [...body.querySelectorAll("[data-column]")].map((control) => [control.name, control.value]);
  const asked = (checkScope.latest = Symbol());
  const { warnings } = await post(form, form.dataset.scope, cells);
  if (!warnings || asked !== checkScope.latest) return;
  showList(document.getElementById("scope-warnings"), warnings);
  form.elements.warnings_shown.value = warnings.join("\n");
}

// The customer

function knownInstrument({ label, is_requested, note, cells }) {
  const box = element("input", { type: "checkbox", value: cells.instrument });
  box.addEventListener("change", () => {
    if (box.checked) fillRow([...body.rows].find(isBlank), cells);
    else rowOf(box.value)?.remove();
    refresh();
  });
  const request = is_requested ? [element("span", { className: "badge info" }, form.dataset.requested), ` ${note}`] : [];
  return element("label", {}, box, `${label} `, ...request);
}

function showAlike(names) {
  const hint = document.getElementById("alike");
  const buttons = names.map((name) => {
    const button = element("button", { type: "button" }, name);
    button.addEventListener("click", () => {
      form.elements.customer_name.value = name;
      lookUpCustomer();
    });
    return button;
  });
  hint.querySelector("span").replaceChildren(...buttons);
  hint.hidden = names.length === 0;
}

// Fills in what is known, and takes it away again if the customer turns out to be another.
function suggest(name, text) {
  const control = form.elements[name];
  if (!control.value || control.value === control.dataset.suggested) control.value = control.dataset.suggested = text;
}

async function lookUpCustomer() {
  const name = form.elements.customer_name.value;
  const response = await fetch(`${form.dataset.customer}?name=${encodeURIComponent(name)}`).catch(() => null);
  const customer = await response?.json().catch(() => null);
  if (!customer?.instruments || name !== form.elements.customer_name.value) return;
  known.querySelector(".choices").replaceChildren(...customer.instruments.map(knownInstrument));
  known.hidden = customer.instruments.length === 0;
  const address = form.elements.customer_address;
  if (address) {
    showAlike(customer.alike);
    if (customer.address || address.readOnly) address.value = customer.address;
    address.readOnly = Boolean(customer.address);
    for (const field of ["contact", "phone", "email"]) suggest(field, customer.particulars[field] ?? "");
  }
  refresh();
}

// Events

body.addEventListener("input", ({ target }) => {
  if (!target.dataset.column) return;
  target.dataset.own = "yes";
  target.removeAttribute("aria-invalid");
  refresh();
});
body.addEventListener("click", ({ target }) => {
  if (target.closest("[data-repeat]")) repeat(target.closest("tr"));
  if (target.closest("[data-remove]")) {
    // The rows below keep what they had from this one.
    const row = target.closest("tr");
    const below = row.nextElementSibling;
    for (const column of below ? AGREED : []) if (cell(row, column).dataset.own) cell(below, column).dataset.own = "yes";
    row.remove();
    refresh();
  }
});
body.addEventListener("keydown", (event) => {
  const column = event.target.dataset.column;
  if (!column || event.isComposing) return;
  const row = event.target.closest("tr");
  if (event.key === "d" && event.ctrlKey) {
    event.preventDefault();
    repeat(row);
  } else if (event.key === "Enter") {
    event.preventDefault();
    const next = event.shiftKey ? row.previousElementSibling : row.nextElementSibling;
    if (event.ctrlKey) form.requestSubmit();
    else if (next) cell(next, column).focus();
  }
});
body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.dataset.column || !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  beforeSaving(paste(event.target, text));
});
document.getElementById("add-row").addEventListener("click", () => {
  const row = addRow();
  refresh();
  cell(row, "name").focus();
});
document.getElementById("more-columns").addEventListener("click", () => table.classList.toggle("in-full"));
form.elements.customer_name.addEventListener("input", () => {
  clearTimeout(lookUpCustomer.timer);
  lookUpCustomer.timer = setTimeout(lookUpCustomer, PAUSE_MS);
});
known.querySelector("[type=search]").addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
known.querySelector("[type=search]").addEventListener("input", ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const label of known.querySelectorAll("label")) label.hidden = !label.textContent.toLowerCase().includes(wanted);
});

// On a page that comes back with its cells filled in, a cell is its own where it differs from the one above.
for (const row of [...body.rows].filter((row) => !isBlank(row))) {
  const above = row.previousElementSibling;
  const isSameWork = above && !isBlank(above) && cell(above, "procedure").value === cell(row, "procedure").value;
  for (const column of AGREED) {
    const control = cell(row, column);
    const isOwn = isSameWork ? control.value !== cell(above, column).value : control.value || above;
    if (isOwn) control.dataset.own = "yes";
  }
}
refresh();
if (form.elements.customer_name.value) lookUpCustomer();
else form.elements.customer_name.focus();

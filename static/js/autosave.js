// Saving: one request at a time carries all that is owed, and its answer brings the live results.
import { dismiss, showSaveState, tell, word } from "./alerts.js";
import { CONTROLS, controlNamed } from "./grid.js";
import { Outbox } from "./outbox.js";

const RETRY_MS = 2000;
const PATIENCE_MS = 20000;
export const page = document.getElementById("entry").dataset;
export const outbox = new Outbox(page.user, page.run.trim().split(" "));
let state = JSON.parse(document.getElementById("state").textContent);
let saving = null;
let timer = null;
let typing = null;

export const version = () => state.version;
export const isComplete = () => state.is_complete;
export const isExcluded = (name) => state.excluded.includes(name);
const labelOf = (control) => control.ariaLabel ?? control.labels[0].textContent.trim();
const shownValue = (control, value) => [...(control?.options ?? [])].find((option) => option.value === value)?.text ?? value;

export function post(url, body, headers = {}) {
  // The cookie, not the page's own token: signing in again changes it.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  headers = { Accept: "application/json", "X-CSRFToken": token, ...headers };
  return fetch(url, { method: "POST", body, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
}

// `seen` null overwrites whatever is stored.
export function change(name, value, seen = undefined) {
  const control = controlNamed(name);
  if (seen === undefined) seen = outbox.entries.get(name)?.seen ?? (control ? [control.dataset.saved] : null);
  if (control && control.value !== value) control.value = value;
  dismiss(name);
  outbox.put(name, { value, seen });
  showSaveState("saving");
}

// `name` is a field still being typed in: a save already under way leaves it for later.
export function saveSoon(delay, name = null) {
  typing = name;
  clearTimeout(timer);
  timer = setTimeout(save, delay);
}

// Resolves to whether everything that can be sent is saved.
export function save() {
  typing = null;
  clearTimeout(timer);
  saving ??= drain().finally(() => (saving = null));
  return saving;
}

async function drain() {
  for (let changes; (changes = outbox.take(typing)).length; ) {
    if (!(await send(changes))) {
      showSaveState("unsaved");
      return false;
    }
  }
  showSaveState(outbox.hasSendable ? "saving" : outbox.entries.size ? "unsaved" : "saved");
  return true;
}

async function send(changes) {
  const body = JSON.stringify({ changes, reason: document.getElementById("reason")?.value ?? "" });
  const response = await post(page.save, body, { "Content-Type": "application/json" }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) {
    dismiss("trouble");
    changes.forEach((sent) => settle(sent, answer));
    await show(answer);
    return true;
  }
  const problem = answer?.errors?.[0];
  if (["not_authenticated", "csrf"].includes(problem?.code)) {
    tell("trouble", "error", word("signedOut"), { [word("signIn")]: () => window.open(page.login) });
  } else if (problem && response.status < 500) {
    const typed = problem.field === "reason" ? "" : changes.map(({ value }) => value).slice(0, 60).join("; ");
    tell("trouble", "error", `${problem.message} ${typed}`);
    if (problem.field === "reason" && !document.getElementById("reason")) location.reload();
    return false;
  } else {
    tell("trouble", "error", word("offline"));
  }
  saveSoon(RETRY_MS);
  return false;
}

function settle({ name, value }, { conflicts, refused, values }) {
  const entry = outbox.entries.get(name);
  const control = controlNamed(name);
  const field = control ? labelOf(control) : name.split(":")[1];
  const forget = () => {
    outbox.drop(name);
    if (control) control.value = control.dataset.saved = conflicts[name] ?? control.dataset.saved;
    save();
  };
  if (name in conflicts) {
    entry.held = true;
    const both = { field, theirs: shownValue(control, conflicts[name]), mine: shownValue(control, entry.value) };
    const keep = () => {
      change(name, entry.value, [conflicts[name]]);
      save();
    };
    tell(name, "error", word("conflict", both), { [word("keepMine")]: keep, [word("takeTheirs")]: forget });
  } else if (name in refused) {
    entry.held = true;
    tell(name, "error", `${field} “${entry.value}”: ${refused[name]}`, { [word("discard")]: forget });
  } else {
    if (control) control.dataset.saved = values[name] ?? "";
    if (entry.value === value) outbox.drop(name);
  }
}

// The step's fields are exchanged in place: a reload would drop the keys pressed meanwhile.
async function reshape(answer) {
  const response = await fetch(location.pathname).catch(() => null);
  const fields = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html").getElementById("fields");
  if (!fields) {
    state = { ...answer, shape: state.shape }; // so that the next save tries again
    return;
  }
  const { id, selectionStart, selectionEnd } = document.activeElement;
  const note = document.getElementById("note_to_reviewer")?.value;
  document.getElementById("fields").replaceWith(fields);
  if (note) fields.querySelector("#note_to_reviewer").value = note;
  state = JSON.parse(document.getElementById("state").textContent);
  restoreUnsaved();
  const active = id && controlNamed(id);
  if (active) active.focus({ preventScroll: true });
  if (active && selectionStart != null) active.setSelectionRange?.(selectionStart, selectionEnd);
}

async function show(answer) {
  for (const [id, html] of Object.entries(answer.parts)) {
    const part = document.getElementById(id);
    if (part.drawn !== html) part.innerHTML = part.drawn = html;
  }
  if (answer.shape === state.shape) state = answer;
  else await reshape(answer);
  Object.keys(state.values).forEach(controlNamed);
  for (const control of document.querySelectorAll(CONTROLS)) {
    const stored = state.values[control.name] ?? "";
    if (stored !== control.dataset.saved && !outbox.entries.has(control.name)) {
      control.value = control.dataset.saved = stored;
      control.classList.add("changed-elsewhere");
      tell("others", "warning", word("others"));
    }
  }
  mark();
}

export function mark() {
  const errors = new Map([...document.querySelectorAll("[data-errors]")].map((place) => [place, []]));
  for (const control of document.querySelectorAll(CONTROLS)) {
    const error = state.errors[control.name];
    control.ariaInvalid = error ? "true" : null;
    control.classList.toggle("excluded", isExcluded(control.name));
    control.classList.toggle("flagged", state.flagged.includes(control.name));
    const place = error && control.closest(".field").querySelector("[data-errors]");
    if (place) errors.get(place).push(control.ariaLabel ? `${control.ariaLabel}: ${error}` : error);
  }
  errors.forEach((texts, place) => (place.textContent = texts.slice(0, 5).join("\n")));
}

export function restoreUnsaved() {
  for (const [name, { value }] of outbox.entries) {
    const control = controlNamed(name);
    if (control) control.value = value;
  }
}

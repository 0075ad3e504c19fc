// Saving: one request at a time carries all that is owed, and its answer brings the live results. In a run the answer
// only acknowledges, and the results follow by a request of their own, for which no reading waits.
import { dismiss, showSaveState, tell, word } from "./alerts.js";
import { CONTROLS, controlNamed, display, editedControl, gridOf, holdsReadings, labelOf } from "./grid.js";
import { Outbox, exclusionOf, readingOf } from "./outbox.js";

const RETRY_MS = 2000;
const PATIENCE_MS = 20000;
const FOLLOW_MS = 400;
const LONGEST_SENT = 2001; // enough for the server to refuse that entry, and not the whole request
export const page = document.getElementById("entry").dataset;
export const outbox = new Outbox(page.user, page.run.trim().split(" "));
let state = JSON.parse(document.getElementById("state").textContent);
let saving = null;
let timer = null;
let typing = null;
let hasFailed = false;
let savesSent = 0;
let isBehind = false;
let following = null;
let followTimer = null;
// How the server stored each text that it tidied, so that an undo knows it for its own.
const storedAs = new Map();

export const version = () => state.version;
export const isComplete = () => state.is_complete;
const shownValue = (control, value) => [...(control?.options ?? [])].find((option) => option.value === value)?.text ?? value;

export function post(url, body, headers = {}) {
  // The cookie, not the page's own token: signing in again changes it.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  headers = { Accept: "application/json", "X-CSRFToken": token, ...headers };
  return fetch(url, { method: "POST", body, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
}

// Returns { value, excluded } of an entry, with the changes that are still to be saved.
export function contentOf(name) {
  const saved = controlNamed(name)?.dataset.saved ?? state.values[name] ?? "";
  const value = outbox.entries.get(name)?.value ?? saved;
  const exclusion = outbox.entries.get(exclusionOf(name));
  return { value, excluded: exclusion ? exclusion.value === "yes" : value === saved && state.excluded.includes(name) };
}

export function showState() {
  if (outbox.hasSendable) showSaveState(hasFailed ? "unsaved" : "saving");
  else if (outbox.entries.size) showSaveState("unsaved");
  else showSaveState(editedControl() ? "editing" : "saved");
}

// `seen` lists the stored values that may be overwritten; null overwrites any.
function change(name, value, seen) {
  display(controlNamed(name), value);
  dismiss(name);
  outbox.put(name, { value: value.slice(0, LONGEST_SENT), seen });
}

// Puts one content in place of another. If the server holds anything but `from`, the user is asked.
export function replace(name, from, to) {
  const owed = outbox.entries.get(name);
  const seen = [storedAs.get(from.value) ?? from.value.normalize().trim(), from.value];
  if (owed?.value === from.value) seen.push(...(owed.seen ?? []));
  change(name, to.value, [...new Set(seen)]);
  if (from.excluded || to.excluded) change(exclusionOf(name), to.excluded ? "yes" : "", null);
  controlNamed(name)?.classList.toggle("excluded", to.excluded);
}

export function saveProse(name, value, delay) {
  change(name, value, outbox.entries.get(name)?.seen ?? [controlNamed(name).dataset.saved]);
  showState();
  saveSoon(delay, name);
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
  showState();
  saving ??= drain().finally(() => (saving = null));
  return saving;
}

async function drain() {
  await null; // one key may make several changes, and they go together
  for (let changes; (changes = outbox.take(typing)).length; ) {
    hasFailed = !(await send(changes));
    if (hasFailed) break;
  }
  showState();
  return !(hasFailed && outbox.hasSendable);
}

async function exchange(changes) {
  const body = JSON.stringify({ changes, reason: document.getElementById("reason")?.value ?? "", brief: true });
  const response = await post(page.save, body, { "Content-Type": "application/json" }).catch(() => null);
  return { response, answer: await response?.json().catch(() => null) };
}

async function send(changes) {
  savesSent++;
  const { response, answer } = await exchange(changes);
  if (response?.ok && answer) {
    dismiss("trouble");
    changes.forEach((sent) => settle(sent, answer));
    if (answer.follows) acknowledge(changes, answer);
    else await show(answer);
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
    outbox.drop(exclusionOf(name));
    if (control) control.dataset.saved = state.values[name] ?? "";
    display(control, state.values[name] ?? "");
    mark();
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
    if (entry.value !== value) return; // it has been corrected meanwhile
    entry.held = true;
    tell(name, "error", refused[name].startsWith(field) ? refused[name] : `${field}: ${refused[name]}`, { [word("discard")]: forget });
  } else {
    if (control) control.dataset.saved = values[name] ?? "";
    if (values[name] && values[name] !== value) storedAs.set(value, values[name]);
    // An exclusion is still owed if its reading has changed again meanwhile.
    if (entry.value === value && !outbox.entries.has(readingOf(name))) outbox.drop(name);
  }
}

function setBehind(behind) {
  isBehind = behind;
  document.getElementById("panel").ariaBusy = behind ? "true" : null;
}

// Takes in an answer that speaks only of the entries just sent.
function acknowledge(changes, answer) {
  const excluded = new Set(state.excluded);
  for (const { name, value } of changes) {
    const stored = answer.values[name] ?? "";
    const reading = readingOf(name);
    if (!reading) {
      if (stored !== (state.values[name] ?? "")) excluded.delete(name);
      state.values[name] = stored;
      state.errors[name] = answer.errors[name];
    } else if (!(name in answer.refused)) {
      if (value) excluded.add(reading);
      else excluded.delete(reading);
    }
  }
  state.excluded = [...excluded];
  draw(answer.parts);
  document.getElementById("panel").drawn = null;
  mark();
  setBehind(true);
  // Anything but a reading may change the step's fields, which the user is waiting for.
  const areReadings = changes.every(({ name }) => holdsReadings(gridOf(controlNamed(name))));
  followSoon(areReadings ? FOLLOW_MS : 0);
}

function followSoon(delay) {
  clearTimeout(followTimer);
  followTimer = setTimeout(catchUp, delay);
}

// Resolves to whether the page now shows all that follows from what was saved.
export function catchUp() {
  following ??= follow().finally(() => (following = null));
  return following;
}

async function follow() {
  while (isBehind) {
    while (saving) await saving;
    const before = savesSent;
    const { response, answer } = await exchange([]);
    if (!response?.ok || !answer) {
      if (answer?.errors?.[0] && response.status < 500) tell("trouble", "error", answer.errors[0].message);
      followSoon(RETRY_MS);
      return false;
    }
    if (savesSent === before) await show(answer); // else a later save has outdated it
  }
  return true;
}

// The step's fields are exchanged in place: a reload would drop the keys pressed meanwhile.
async function reshape(answer) {
  const before = savesSent;
  const response = await fetch(location.pathname).catch(() => null);
  const fields = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html").getElementById("fields");
  if (savesSent !== before) return;
  // An input method's unfinished word would not outlast its control.
  if (!fields || document.querySelector("[data-composing]")) {
    state = { ...answer, shape: state.shape }; // so that the next save tries again
    return;
  }
  const { id, selectionStart, selectionEnd } = document.activeElement;
  const note = document.getElementById("note_to_reviewer")?.value;
  const edited = editedControl();
  const mode = edited?.dataset.editing;
  delete edited?.dataset.editing; // so that losing the focus does not commit it
  document.getElementById("fields").replaceWith(fields);
  if (note) fields.querySelector("#note_to_reviewer").value = note;
  state = JSON.parse(document.getElementById("state").textContent);
  restoreUnsaved();
  const active = id && controlNamed(id);
  if (active && edited) {
    active.value = edited.value;
    active.dataset.editing = mode;
  }
  if (active) active.focus({ preventScroll: true });
  if (active && selectionStart != null) active.setSelectionRange?.(selectionStart, selectionEnd);
  fields.dispatchEvent(new Event("redrawn", { bubbles: true }));
}

function draw(parts) {
  for (const [id, html] of Object.entries(parts)) {
    const part = document.getElementById(id);
    if (part && part.drawn !== html) part.innerHTML = part.drawn = html;
  }
}

async function show(answer) {
  const before = savesSent;
  draw(answer.parts);
  if (answer.shape === state.shape) state = answer;
  else await reshape(answer);
  if (savesSent !== before) return; // outdated meanwhile
  setBehind(false);
  Object.keys(state.values).forEach(controlNamed);
  for (const control of document.querySelectorAll(CONTROLS)) {
    const stored = state.values[control.name] ?? "";
    if (stored !== control.dataset.saved && !outbox.entries.has(control.name)) {
      control.dataset.saved = stored;
      display(control, stored);
      control.classList.add("changed-elsewhere");
      tell("others", "warning", word("others"), { [word("close")]: () => {} });
    }
  }
  mark();
}

export function mark() {
  const errors = new Map([...document.querySelectorAll("[data-errors]")].map((place) => [place, []]));
  for (const control of document.querySelectorAll(CONTROLS)) {
    const error = state.errors[control.name];
    control.ariaInvalid = error ? "true" : null;
    const { excluded } = contentOf(control.name);
    control.classList.toggle("excluded", excluded);
    control.ariaDescription = excluded ? word("excluded") : null;
    control.classList.toggle("flagged", state.flagged.includes(control.name));
    const place = error && control.closest(".field").querySelector("[data-errors]");
    if (place) errors.get(place).push(control.ariaLabel ? `${control.ariaLabel}: ${error}` : error);
  }
  errors.forEach((texts, place) => (place.textContent = texts.slice(0, 5).join("\n")));
}

export function restoreUnsaved() {
  for (const [name, { value }] of outbox.entries) display(controlNamed(name), value);
}

// The entry page: it joins the events to the modules. The browser does no metrology; it sends text and shows answers.
import { catchUp, contentOf, isComplete, mark, outbox, page, restoreUnsaved, save, saveProse, saveSoon, version } from "./autosave.js";
import { copy, paste } from "./clipboard.js";
import { press, toggleExclusion } from "./commands.js";
import { begin, commit, waitsForCommit } from "./editing.js";
import { CONTROLS, controlNamed, editedControl, focus, gridOf } from "./grid.js";
import { changeOf, counted, perform, performAndTell, remember, showHistory } from "./history.js";
import { keyPressed } from "./keys.js";
import { listenToMouse } from "./mouse.js";
import { rememberPanel } from "./panel.js";
import { activeCell, paint, selectCell } from "./selection.js";

const PAUSE_MS = 1500;
const entry = document.getElementById("entry");
const reason = document.getElementById("reason");
// Prose is saved while it is written, yet undone whole: this is its field, and what that held before.
let prose = null;

function takeOffer(offered) {
  const changes = offered.map(([key, old, text]) => {
    const name = `${page.session}:${key}`;
    return { name, from: controlNamed(name) ? contentOf(name) : counted(old), to: counted(text) };
  });
  performAndTell(changes);
}

function showNamedField() {
  const control = location.hash && controlNamed(decodeURIComponent(location.hash.slice(1)));
  control?.closest?.("details")?.setAttribute("open", "");
  const firstEmpty = [...document.querySelectorAll(CONTROLS)].find((other) => !other.value && other.checkVisibility());
  focus(control || (isComplete() ? null : firstEmpty));
}

function typed({ target }) {
  if (target === reason) {
    sessionStorage.setItem(`reason:${page.session}`, reason.value);
    saveSoon(PAUSE_MS);
  } else if (!target.matches(CONTROLS)) {
    return;
  } else if (target.tagName === "SELECT") {
    perform([changeOf(target.name, counted(target.value))]);
  } else if (waitsForCommit(target)) {
    begin(target, target.dataset.editing ?? "typing");
  } else {
    if (prose?.name !== target.name) prose = { name: target.name, from: contentOf(target.name) };
    saveProse(target.name, target.value, PAUSE_MS);
  }
}

function finishProse() {
  if (prose) remember([{ ...prose, to: contentOf(prose.name) }]);
  prose = null;
}

entry.addEventListener("input", typed);
entry.addEventListener("change", () => {
  finishProse();
  save();
});
entry.addEventListener("compositionstart", ({ target }) => (target.dataset.composing = "yes"));
entry.addEventListener("compositionend", ({ target }) => delete target.dataset.composing);
entry.addEventListener("focusin", ({ target }) => {
  if (!target.matches(CONTROLS) || target.dataset.editing) return;
  if (target !== activeCell()) selectCell(target);
  if (gridOf(target)) target.select?.();
});
entry.addEventListener("focusout", ({ target }) => {
  // A control stays the active element when the window is left or closed, and then its editing is not over.
  if (target.dataset.editing && target !== document.activeElement) commit();
});
entry.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.exclude) toggleExclusion([button.dataset.exclude]);
  if (button?.dataset.changes) takeOffer(JSON.parse(button.dataset.changes));
  if (button?.dataset.command) press(button);
});
// The grid's buttons leave the focus in its cell, so that typing can go on.
entry.addEventListener("mousedown", (event) => {
  if (!event.target.closest("[data-command]")) return;
  event.preventDefault();
  commit();
});
entry.addEventListener("redrawn", () => {
  paint();
  showHistory();
});
document.addEventListener("keydown", keyPressed);
entry.addEventListener("copy", copy);
entry.addEventListener("cut", copy);
entry.addEventListener("paste", paste);
listenToMouse(entry);
rememberPanel(entry, document.getElementById("fold"));

// Leaving waits for the last entries to be saved.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (link) commit();
  if (!link || !outbox.hasSendable || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (await save()) location.assign(link.href);
});
entry.addEventListener("submit", async (event) => {
  event.preventDefault();
  commit();
  await save();
  if (outbox.entries.size || !(await catchUp())) return;
  // The save may have drawn the form anew.
  const form = document.getElementById(event.target.id) ?? event.target;
  if (form.elements.version) form.elements.version.value = version();
  if (!form.isConnected) document.body.append(form);
  form.submit();
});
window.addEventListener("beforeunload", (event) => (outbox.hasSendable || editedControl()) && event.preventDefault());
window.addEventListener("online", save);
window.addEventListener("hashchange", showNamedField);

if (reason) reason.value = sessionStorage.getItem(`reason:${page.session}`) ?? reason.value;
for (const control of document.querySelectorAll(CONTROLS)) control.value = control.dataset.saved; // the back button brings old values
restoreUnsaved();
mark();
// Steps and sensors may stand in rows that scroll.
for (const current of document.querySelectorAll(":is(.steps, .sensors) [aria-current]")) {
  current.scrollIntoView({ block: "nearest", inline: "center" });
}
showNamedField();
save();

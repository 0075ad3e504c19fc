// The entry page: keys, paste, buttons and leaving. The browser does no metrology; it sends text and shows answers.
import { dismiss, tell, word } from "./alerts.js";
import { change, isComplete, isExcluded, mark, outbox, page, post, restoreUnsaved, save, saveSoon, version } from "./autosave.js";
import { CONTROLS, cellAt, controlNamed, focus, move, positionOf } from "./grid.js";

const PAUSE_MS = 1500;
const entry = document.getElementById("entry");
const reason = document.getElementById("reason");
let selected = null;
let undo = null;

function toggleExclusion(name) {
  if (!name || controlNamed(name)?.value === "") return;
  change(name.replace(":", ":excluded."), isExcluded(name) ? "" : "yes", null);
  save();
}

// A paste, a clearing or an offer can be taken back until the next thing is typed.
function offerUndo(before) {
  undo = () => {
    forgetUndo();
    for (const { name, value, pasted, excluded } of before) {
      change(name, value, [pasted.trim(), value]);
      if (excluded) change(name.replace(":", ":excluded."), "yes", null);
    }
    save();
  };
  const count = before.filter(({ value }) => value).length;
  tell("undo", count ? "warning" : "info", word(count ? "replaced" : "pasted", { count }), { [word("undo")]: undo });
}

function forgetUndo() {
  undo = null;
  dismiss("undo");
}

function takeOffer(changes) {
  const before = changes.map(([key, value, pasted]) => ({ name: `${page.session}:${key}`, value, pasted }));
  before.forEach(({ name, pasted }) => change(name, pasted));
  forgetUndo();
  if (before.some(({ value }) => value)) offerUndo(before);
  save();
}

function clearColumn(name) {
  const control = name && controlNamed(name);
  const grid = control?.closest(".grid");
  if (grid) fill(cellAt(grid, 0, positionOf(control)[1]), [...grid.tBodies[0].rows].map(() => [""]));
}

function fill(start, rows) {
  const grid = start.closest(".grid");
  const [top, left] = positionOf(start);
  if (!cellAt(grid, top + rows.length - 1, left + rows[0].length - 1)) return tell("paste", "error", word("tooMany"));
  const before = [];
  rows.forEach((row, y) =>
    row.forEach((text, x) => {
      const cell = cellAt(grid, top + y, left + x);
      const option = [...(cell?.options ?? [])].find((choice) => choice.text.toLowerCase() === text.trim().toLowerCase());
      if (!cell) return;
      const pasted = option?.value ?? text;
      before.push({ name: cell.name, value: cell.value, pasted, excluded: isExcluded(cell.name) });
      change(cell.name, pasted);
    }),
  );
  forgetUndo();
  offerUndo(before);
  save();
}

async function pasteReadings(start, text, decimal = "") {
  const body = new URLSearchParams({ text, decimal });
  const headings = [...start.closest(".grid").tHead.rows[0].cells].slice(positionOf(start)[1] + 1);
  headings.forEach((heading) => body.append("units", heading.dataset.unit));
  const response = await post(page.paste, body).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (answer?.ask) {
    const [written, other] = text.includes(",") ? [",", "."] : [".", ","];
    const choices = { [word("decimal")]: written, [word("thousands")]: other };
    const again = Object.entries(choices).map(([label, mark]) => [label, () => pasteReadings(start, text, mark)]);
    tell("paste", "warning", answer.ask, Object.fromEntries(again));
  } else if (answer?.rows) {
    if (answer.notes.length) tell("paste", "warning", answer.notes.join(" "));
    fill(start, answer.rows);
  } else {
    tell("paste", "error", answer?.errors?.[0].message ?? word("pasteFailed"));
  }
}

function showNamedField() {
  const control = location.hash && controlNamed(decodeURIComponent(location.hash.slice(1)));
  control?.closest?.("details")?.setAttribute("open", "");
  const firstEmpty = [...document.querySelectorAll(CONTROLS)].find((other) => !other.value && other.checkVisibility());
  focus(control || (isComplete() ? null : firstEmpty));
}

entry.addEventListener("keydown", (event) => {
  if (event.altKey && event.code === "KeyX") toggleExclusion(selected);
  else if (undo && event.target !== reason && (event.ctrlKey || event.metaKey) && event.code === "KeyZ") {
    event.preventDefault();
    undo();
  } else move(event);
});
entry.addEventListener("focusin", ({ target }) => {
  if (!target.matches(CONTROLS)) return;
  selected = target.closest("[data-readings]") && target.name;
  if (target.closest(".grid")) cellAt(target.closest(".grid"), positionOf(target)[0] + 1, 0); // so that Tab always has a cell to go to
});
entry.addEventListener("input", ({ target }) => {
  if (target === reason) sessionStorage.setItem(`reason:${page.session}`, reason.value);
  else if (target.matches(CONTROLS)) {
    forgetUndo();
    change(target.name, target.value);
  }
  saveSoon(PAUSE_MS, target.name);
});
entry.addEventListener("change", save);
entry.addEventListener("paste", (event) => {
  const grid = event.target.closest(".grid");
  const text = event.clipboardData.getData("text/plain");
  if (!grid || !/[\t\n;]/.test(text.trim()) || (!("readings" in grid.dataset) && !/[\t\n]/.test(text.trim()))) return;
  event.preventDefault();
  dismiss("paste");
  if ("readings" in grid.dataset) pasteReadings(event.target, text);
  else fill(event.target, text.replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t")));
});
entry.addEventListener("click", ({ target }) => {
  if (target.matches("[data-exclude]")) toggleExclusion(target.dataset.exclude || selected);
  if (target.matches("[data-clear]")) clearColumn(selected);
  if (target.matches("[data-changes]")) takeOffer(JSON.parse(target.dataset.changes));
});

// Leaving waits for the last entries to be saved.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || !outbox.hasSendable || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (await save()) location.assign(link.href);
});
entry.addEventListener("submit", async (event) => {
  event.preventDefault();
  await save();
  if (outbox.entries.size) return;
  // The save may have drawn the form anew.
  const form = document.getElementById(event.target.id) ?? event.target;
  if (form.elements.version) form.elements.version.value = version();
  if (!form.isConnected) document.body.append(form);
  form.submit();
});
window.addEventListener("beforeunload", (event) => outbox.hasSendable && event.preventDefault());
window.addEventListener("online", save);
window.addEventListener("hashchange", showNamedField);

if (reason) reason.value = sessionStorage.getItem(`reason:${page.session}`) ?? reason.value;
for (const control of document.querySelectorAll(CONTROLS)) control.value = control.dataset.saved; // the back button brings old values
restoreUnsaved();
mark();
showNamedField();
save();

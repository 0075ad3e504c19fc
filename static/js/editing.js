// A cell is selected or being edited. What is being edited stays in its control, and reaches neither the outbox nor
// the server until it is committed.
//
// A selected cell is an ordinary input with all its text selected, so the browser itself replaces the text with the
// first key. No key is intercepted or replayed, which is what input methods and screen readers need.
import { contentOf, showState } from "./autosave.js";
import { editedControl, gridOf } from "./grid.js";
import { counted, perform } from "./history.js";

// What the cell held when the editing began: a change saved by someone else since then is a conflict.
let original = null;

// Figures and dates mean something else when half typed. Prose outside a grid is saved as it is written.
export const waitsForCommit = (control) =>
  control.tagName === "INPUT" && (Boolean(gridOf(control)) || control.matches(".number, .day"));

// As in Excel, the arrows leave a cell in the mode "typing", and move the caret in the mode "caret".
export function begin(control, mode) {
  if (!control.dataset.editing) original = contentOf(control.name);
  control.dataset.editing = mode;
  showState();
}

export function editInPlace(control) {
  if (control.tagName !== "INPUT") return;
  if (!control.dataset.editing) control.setSelectionRange(control.value.length, control.value.length);
  begin(control, "caret");
}

function end(control) {
  delete control.dataset.editing;
  delete control.dataset.composing;
  control.value = contentOf(control.name).value;
  if (control === document.activeElement) control.select();
  showState();
}

export function commit() {
  const control = editedControl();
  if (!control) return;
  if (control.value !== original.value) perform([{ name: control.name, from: original, to: counted(control.value) }]);
  end(control);
}

export function cancel() {
  const control = editedControl();
  if (control) end(control);
}

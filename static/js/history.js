// Every change is an action that can be undone and redone whole. An action is a list of { name, from, to }, where
// `from` and `to` are contents: { value, excluded }.
import { announce, dismiss, tell, word } from "./alerts.js";
import { contentOf, replace, save } from "./autosave.js";
import { controlNamed, focus, gridOf } from "./grid.js";

const done = [];
const undone = [];

export const counted = (value) => ({ value, excluded: false });
export const changeOf = (name, to) => ({ name, from: contentOf(name), to });

function carryOut(action) {
  dismiss("undo");
  for (const { name, from, to } of action) replace(name, from, to);
  showHistory();
  save();
}

export function showHistory() {
  for (const button of document.querySelectorAll("[data-command=undo]")) button.disabled = !done.length;
  for (const button of document.querySelectorAll("[data-command=redo]")) button.disabled = !undone.length;
}

// Returns the action that the changes make, which is empty if they change nothing.
export function remember(changes) {
  const action = changes.filter(({ from, to }) => from.value !== to.value || from.excluded !== to.excluded);
  if (action.length) {
    done.push(action);
    undone.length = 0;
    showHistory();
  }
  return action;
}

export const perform = (changes) => carryOut(remember(changes));

// An action on many cells may reach beyond the screen, so it says what it took away.
export function performAndTell(changes, message = null) {
  perform(changes);
  const count = changes.filter(({ from, to }) => from.value && from.value !== to.value).length;
  if (count) tell("undo", "info", message ?? word("replaced", { count }), { [word("undo")]: undo });
}

function travel(source, destination, message) {
  const action = source.pop();
  if (!action) return;
  const opposite = action.map(({ name, from, to }) => ({ name, from: to, to: from }));
  destination.push(opposite);
  carryOut(opposite);
  const first = controlNamed(action[0].name);
  if (gridOf(first) || action.length === 1) focus(first);
  announce(word(message));
}

export const undo = () => travel(done, undone, "undone");
export const redo = () => travel(undone, done, "redone");

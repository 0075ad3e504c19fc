// The keyboard, with a spreadsheet's keys.
import { COMMANDS } from "./commands.js";
import { cancel, commit, editInPlace } from "./editing.js";
import { CONTROLS, cellAt, focus, gridOf, holdsReadings, isRowFilled, lastFilledRow, positionOf, widthOf } from "./grid.js";
import { activeCell, extendTo, hasWholeRows, movingCorner, range, selectAll, selectCell, selectColumns, selectRows } from "./selection.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const ROWS_TO_A_PAGE = 10;
const INPUT_METHOD_KEY = 229; // Safari gives only this sign of the Enter that ends a composition

const withControl = (event) => event.ctrlKey || event.metaKey;

// Returns where a key leads from a place, or null if it is no key for moving.
function destination(grid, [row, column], event) {
  const lastRow = lastFilledRow(grid);
  const lastColumn = widthOf(grid) - 1;
  if (event.key in ARROWS) {
    const [down, right] = ARROWS[event.key];
    if (!withControl(event)) return [row + down, column + right];
    if (down) return [down > 0 ? Math.max(row, lastRow) : 0, column];
    return [row, right > 0 ? lastColumn : 0];
  }
  if (event.key === "Home") return [withControl(event) ? 0 : row, 0];
  if (event.key === "End") return [withControl(event) ? lastRow : row, lastColumn];
  if (event.key === "PageUp") return [Math.max(row - ROWS_TO_A_PAGE, 0), column];
  if (event.key === "PageDown") return [Math.min(row + ROWS_TO_A_PAGE, Math.max(row, lastRow)), column];
  return null;
}

function goTo(grid, place) {
  const cell = cellAt(grid, ...place) ?? activeCell();
  focus(cell);
  selectCell(cell);
}

function enter(control, step) {
  const grid = gridOf(control);
  if (!grid) {
    const all = [...document.querySelectorAll(`${CONTROLS}, [rel=next]`)].filter((other) => other.checkVisibility());
    focus(all[all.indexOf(control) + step]);
    return;
  }
  const [row, column] = positionOf(control);
  const next = row * widthOf(grid) + column + step;
  const across = [Math.floor(next / widthOf(grid)), next % widthOf(grid)];
  goTo(grid, "across" in grid.dataset ? across : [row + step, column]);
}

// Returns whether the key was one of those that act on a selected cell or range.
function actOnSelection(grid, event) {
  const { top, bottom, left, right } = range();
  if (event.key === "Delete") COMMANDS.clear();
  else if (event.key === "Escape") selectCell(event.target);
  else if (withControl(event) && event.code === "KeyA") selectAll(grid);
  else if (withControl(event) && event.key === " ") selectColumns(grid, left, right);
  else if (event.shiftKey && event.key === " ") selectRows(grid, top, bottom);
  // With less than whole rows selected, Ctrl+minus stays the browser's zoom.
  else if (withControl(event) && event.key === "-" && hasWholeRows() && holdsReadings(grid)) COMMANDS.removeRows();
  else return false;
  return true;
}

// Returns whether the key was handled; if not, it is the browser's.
function inGrid(grid, control, event) {
  const mode = control.dataset.editing;
  if (event.key === "F2") {
    editInPlace(control);
    return true;
  }
  if (event.key === "Tab") {
    // A filled row always has another after it. From an empty last row, Tab leaves the grid.
    if (isRowFilled(control.closest("tr"))) cellAt(grid, positionOf(control)[0] + 1, 0);
    return false;
  }
  if (event.altKey || mode === "caret") return false;
  if (!mode && actOnSelection(grid, event)) return true;
  // Some Vietnamese keyboards select the last letter with Shift+Left before they retype it.
  if (mode && event.shiftKey) return false;
  const place = destination(grid, event.shiftKey ? movingCorner() : positionOf(control), event);
  if (!place) {
    if (!mode) control.select?.(); // whatever moved the caret, typing replaces
    return false;
  }
  commit();
  if (event.shiftKey) extendTo(...place);
  else goTo(grid, place);
  return true;
}

function handle(event) {
  const control = event.target;
  const isEntry = control.matches(CONTROLS) && control.tagName !== "TEXTAREA";
  const isEditing = Boolean(control.dataset.editing);
  const isUndo = withControl(event) && event.code === "KeyZ" && !event.shiftKey;
  const isRedo = withControl(event) && (event.code === "KeyY" || (event.code === "KeyZ" && event.shiftKey));
  if (isEditing && (isUndo || event.key === "Escape")) {
    cancel();
  } else if (isUndo || isRedo) {
    if (!isEntry && control.matches("input, textarea")) return false; // a note has the browser's own undo
    control.dispatchEvent(new Event("change", { bubbles: true })); // prose under way becomes the last action
    if (!isEditing) COMMANDS[isUndo ? "undo" : "redo"]();
  } else if (event.altKey && event.code === "KeyX") {
    commit();
    COMMANDS.exclude();
  } else if (isEntry && event.key === "Enter") {
    commit();
    enter(control, event.shiftKey ? -1 : 1);
  } else {
    return isEntry && Boolean(gridOf(control)) && inGrid(gridOf(control), control, event);
  }
  return true;
}

export function keyPressed(event) {
  if (event.isComposing || event.keyCode === INPUT_METHOD_KEY) return;
  if (handle(event)) event.preventDefault();
}

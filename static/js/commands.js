// What the grid's buttons and their keys do to the selection.
import { tell, word } from "./alerts.js";
import { contentOf } from "./autosave.js";
import { cellAt, holdsReadings, lastFilledRow, widthOf } from "./grid.js";
import { changeOf, counted, perform, performAndTell, redo, undo } from "./history.js";
import { range, selectedCells } from "./selection.js";

export function clear() {
  const changes = selectedCells().map((cell) => changeOf(cell.name, counted("")));
  if (changes.length > 1) performAndTell(changes);
  else perform(changes);
}

// Excludes the readings; if all of them are excluded already, restores them.
export function toggleExclusion(names) {
  const filled = names.filter((name) => contentOf(name).value);
  const excluded = !filled.every((name) => contentOf(name).excluded);
  perform(filled.map((name) => changeOf(name, { value: contentOf(name).value, excluded })));
}

function exclude() {
  if (holdsReadings(range()?.grid)) toggleExclusion(selectedCells().map((cell) => cell.name));
}

// A row is a round of readings, so every column moves up. Only readings move: other entries refer to a plan's rows.
function removeRows() {
  const { grid, top, bottom } = range() ?? {};
  if (!holdsReadings(grid)) return;
  const count = bottom - top + 1;
  const last = lastFilledRow(grid);
  const changes = [];
  for (let row = top; row <= last; row++) {
    for (let column = 0; column < widthOf(grid); column++) {
      const below = row + count <= last ? contentOf(cellAt(grid, row + count, column).name) : counted("");
      changes.push(changeOf(cellAt(grid, row, column).name, below));
    }
  }
  performAndTell(changes, word("removed", { count }));
}

export const COMMANDS = { undo, redo, clear, exclude, removeRows };

// A button under one grid never acts on the selection in another.
export function press(button) {
  const command = button.dataset.command;
  const isOwnSelection = button.closest(".field")?.contains(range()?.grid ?? null);
  if (command === "undo" || command === "redo" || isOwnSelection) COMMANDS[command]();
  else tell("undo", "info", word("selectFirst"));
}

// Moving about a grid as in a spreadsheet.
const MOST_ROWS = 1000;
export const CONTROLS = "[data-saved]";

export const positionOf = (control) => [control.closest("tr").sectionRowIndex, control.closest("td").cellIndex - 1];
export const widthOf = (grid) => grid.tHead.rows[0].cells.length - 1;

function addRow(grid) {
  const body = grid.tBodies[0];
  const index = body.rows.length;
  const row = body.rows[index - 1].cloneNode(true);
  row.cells[0].textContent = index + 1;
  for (const control of row.querySelectorAll(CONTROLS)) {
    control.id = control.name = control.name.replace(/\d+$/, index);
    control.ariaLabel = control.ariaLabel.replace(/\d+$/, index + 1);
    control.value = control.dataset.saved = "";
    control.classList.remove("excluded", "flagged", "changed-elsewhere");
    control.removeAttribute("aria-invalid");
  }
  body.append(row);
}

// The grid grows as far as it is asked to.
export function cellAt(grid, row, column) {
  if (row < 0 || row >= MOST_ROWS || column < 0 || column >= widthOf(grid)) return null;
  if ("fixed" in grid.dataset && row >= grid.tBodies[0].rows.length) return null; // a row for each sensor
  while (grid.tBodies[0].rows.length <= row) addRow(grid);
  return grid.tBodies[0].rows[row].cells[column + 1].firstElementChild;
}

export function controlNamed(name) {
  const [, column, row] = name.match(/^(.*)\.(\d+)$/) ?? [];
  const top = document.getElementById(`${column}.0`);
  const grid = top?.closest(".grid");
  return document.getElementById(name) ?? (grid ? cellAt(grid, Number(row), positionOf(top)[1]) : null);
}

export function focus(control) {
  control?.focus();
  control?.select?.();
}

function target(grid, control, { key, shiftKey }) {
  const [row, column] = positionOf(control);
  const step = shiftKey ? -1 : 1;
  if (key === "Enter") {
    if (!("across" in grid.dataset)) return [row + step, column];
    const next = row * widthOf(grid) + column + step;
    return [Math.floor(next / widthOf(grid)), next % widthOf(grid)];
  }
  if (control.tagName === "SELECT" || shiftKey) return null;
  const whole = control.selectionEnd - control.selectionStart === control.value.length;
  if (key === "ArrowLeft" && (whole || control.selectionEnd === 0)) return [row, column - 1];
  if (key === "ArrowRight" && (whole || control.selectionStart === control.value.length)) return [row, column + 1];
  return { ArrowUp: [row - 1, column], ArrowDown: [row + 1, column] }[key];
}

export function move(event) {
  const control = event.target;
  if (!control.matches(CONTROLS) || control.tagName === "TEXTAREA" || event.isComposing) return;
  const grid = control.closest(".grid");
  const place = grid && target(grid, control, event);
  if (place) {
    event.preventDefault();
    focus(cellAt(grid, ...place));
  } else if (event.key === "Enter") {
    const all = [...document.querySelectorAll(`${CONTROLS}, [rel=next]`)].filter((other) => other.checkVisibility());
    event.preventDefault();
    focus(all[all.indexOf(control) + (event.shiftKey ? -1 : 1)]);
  }
}

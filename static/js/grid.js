// A grid's cells: finding them by place or name, and adding rows.
const MOST_ROWS = 1000;
export const CONTROLS = "[data-saved]";

export const gridOf = (element) => element?.closest?.(".grid") ?? null;
export const holdsReadings = (grid) => Boolean(grid) && "readings" in grid.dataset;
export const editedControl = () => document.querySelector("[data-editing]");
export const labelOf = (control) => control.ariaLabel ?? control.labels[0].textContent.trim();
export const isRowFilled = (row) => [...row.querySelectorAll(CONTROLS)].some((control) => control.value);
export const lastFilledRow = (grid) => Math.max([...grid.tBodies[0].rows].findLastIndex(isRowFilled), 0);
export const widthOf = (grid) => grid.tHead.rows[0].cells.length - 1;

// Returns [row, column] of a control or a table cell. The headings are row -1 and column -1.
export function positionOf(element) {
  const box = element.closest("td, th");
  return [box.parentElement.rowIndex - 1, box.cellIndex - 1];
}

function addRow(grid) {
  const body = grid.tBodies[0];
  const index = body.rows.length;
  const row = body.rows[index - 1].cloneNode(true);
  row.cells[0].textContent = index + 1;
  for (const box of row.cells) box.classList.remove("selected");
  for (const control of row.querySelectorAll(CONTROLS)) {
    control.id = control.name = control.name.replace(/\d+$/, index);
    control.ariaLabel = control.ariaLabel.replace(/\d+$/, index + 1);
    control.value = control.dataset.saved = "";
    control.classList.remove("excluded", "flagged", "changed-elsewhere");
    for (const name of ["aria-invalid", "aria-description", "data-editing", "data-composing"]) control.removeAttribute(name);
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

export const reveal = (control) => control.scrollIntoView({ block: "nearest", inline: "nearest" });

export function focus(control, { scroll = true } = {}) {
  if (!control) return;
  control.focus({ preventScroll: true });
  control.select?.();
  if (scroll) reveal(control);
}

// Shows a value in its control, unless that is being edited. A selected cell stays selected.
export function display(control, value) {
  if (!control || control.dataset.editing || control.value === value) return;
  control.value = value;
  if (control === document.activeElement && gridOf(control)) control.select?.();
}

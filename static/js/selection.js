// The selected range of a grid. The active cell is its anchor, and keeps the focus, so typing always goes there.
import { announce, word } from "./alerts.js";
import { cellAt, controlNamed, focus, gridOf, labelOf, lastFilledRow, positionOf, reveal, widthOf } from "./grid.js";

// The active cell is kept by its name, which outlasts a redrawing of the grid. Corners are [row, column].
let activeName = null;
let corners = null;
let areWholeRows = false;

export const activeCell = () => activeName && controlNamed(activeName);
export const hasWholeRows = () => areWholeRows;
export const movingCorner = () => corners[1];

// Returns the range's grid and its edges, or null if nothing is selected.
export function range() {
  const grid = gridOf(activeCell());
  if (!grid) return null;
  const [[row, column], [otherRow, otherColumn]] = corners;
  return {
    grid,
    top: Math.min(row, otherRow),
    bottom: Math.max(row, otherRow),
    left: Math.min(column, otherColumn),
    right: Math.max(column, otherColumn),
  };
}

// Returns the controls of a range, row by row. Where a sensor has no such entry, there is null.
export function cellsOf(area = range()) {
  const rows = [];
  for (let row = area?.top; row <= area?.bottom; row++) {
    const cells = [];
    for (let column = area.left; column <= area.right; column++) cells.push(cellAt(area.grid, row, column));
    rows.push(cells);
  }
  return rows;
}

export const selectedCells = () => cellsOf().flat().filter(Boolean);

export function paint() {
  for (const element of document.querySelectorAll(".grid .selected")) element.classList.remove("selected");
  const area = range();
  if (!area) return;
  const cells = selectedCells();
  for (const cell of cells) {
    if (cells.length > 1) cell.parentElement.classList.add("selected");
    cell.closest("tr").cells[0].classList.add("selected");
    area.grid.tHead.rows[0].cells[cell.parentElement.cellIndex].classList.add("selected");
  }
  announce(cells.length > 1 ? word("range", { first: labelOf(cells[0]), last: labelOf(cells.at(-1)) }) : "");
}

// Selects one cell; a control outside any grid selects nothing.
export function selectCell(control) {
  activeName = gridOf(control) ? control.name : null;
  corners = activeName && [positionOf(control), positionOf(control)];
  areWholeRows = false;
  paint();
}

export function extendTo(row, column) {
  const cell = cellAt(range().grid, row, column);
  if (!cell) return;
  corners[1] = [row, column];
  areWholeRows = false;
  paint();
  reveal(cell);
}

function selectBetween(grid, first, last) {
  const cell = cellAt(grid, ...first);
  if (!cell) return;
  focus(cell, { scroll: false });
  selectCell(cell);
  corners[1] = last;
  paint();
}

export function selectColumns(grid, first, last) {
  selectBetween(grid, [0, first], [lastFilledRow(grid), last]);
}

export function selectRows(grid, first, last) {
  selectBetween(grid, [first, 0], [last, widthOf(grid) - 1]);
  areWholeRows = true;
}

export const selectAll = (grid) => selectColumns(grid, 0, widthOf(grid) - 1);

// The mouse selects, and never moves a reading. A finger's tap arrives as a click; its drag stays the browser's scroll.
import { commit, editInPlace } from "./editing.js";
import { CONTROLS, focus, gridOf, positionOf } from "./grid.js";
import { activeCell, extendTo, range, selectAll, selectCell, selectColumns, selectRows } from "./selection.js";

// While the button is held: the grid, and what to do with each [row, column] that the mouse passes over.
let drag = null;
let isFinger = false;

function pressed(event) {
  const box = event.target.closest(".grid :is(td, th)");
  const control = box?.querySelector(CONTROLS);
  if (!box || event.button !== 0 || control?.dataset.editing) return;
  const grid = gridOf(box);
  const extending = event.shiftKey && range()?.grid === grid;
  if (control?.tagName === "SELECT" && !extending) return selectCell(control); // and its list opens
  event.preventDefault();
  commit();
  const [row, column] = positionOf(box);
  const [firstRow, firstColumn] = extending ? positionOf(activeCell()) : [row, column];
  let select = null;
  if (row < 0 && column < 0) {
    selectAll(grid);
  } else if (row < 0) {
    select = (_row, last) => selectColumns(grid, firstColumn, Math.max(last, 0));
  } else if (column < 0) {
    select = (last) => selectRows(grid, firstRow, Math.max(last, 0));
  } else if (control && isFinger && control === document.activeElement) {
    editInPlace(control); // a second tap
  } else if (control) {
    focus(extending ? activeCell() : control, { scroll: false });
    if (!extending) selectCell(control);
    select = (lastRow, lastColumn) => extendTo(Math.max(lastRow, 0), Math.max(lastColumn, 0));
  }
  if (extending || !control) select?.(row, column);
  drag = select && { grid, box, select };
}

function moved(event) {
  const box = drag && event.buttons === 1 && event.target.closest(".grid :is(td, th)");
  if (!box || box === drag.box || gridOf(box) !== drag.grid) return;
  drag.box = box;
  drag.select(...positionOf(box));
}

export function listenToMouse(entry) {
  entry.addEventListener("pointerdown", (event) => (isFinger = event.pointerType === "touch"));
  entry.addEventListener("mousedown", pressed);
  entry.addEventListener("mousemove", moved);
  document.addEventListener("mouseup", () => (drag = null));
  entry.addEventListener("dblclick", ({ target }) => {
    if (gridOf(target) && target.matches(CONTROLS)) editInPlace(target);
  });
  for (const type of ["dragstart", "drop"]) {
    entry.addEventListener(type, (event) => event.target.closest?.(".grid, .number") && event.preventDefault());
  }
}

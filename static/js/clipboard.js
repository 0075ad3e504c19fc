// Copy, cut and paste, in the tab-separated text that spreadsheets use.
import { dismiss, tell, word } from "./alerts.js";
import { contentOf, page, post } from "./autosave.js";
import { clear } from "./commands.js";
import { cancel } from "./editing.js";
import { cellAt, controlNamed, gridOf, holdsReadings, positionOf, widthOf } from "./grid.js";
import { changeOf, counted, performAndTell } from "./history.js";
import { cellsOf, range, selectedCells } from "./selection.js";

// Beside the text, a copy holds the cells as they are, so that exclusions move with their readings.
const OWN_FORMAT = "application/x-labsite-cells";
const DECIMAL_MARK = (0.5).toLocaleString(document.documentElement.lang).charAt(1);
const DECIMAL_NUMBER = /^([^.,]*)[.,](\d[^.,]*)$/;
const FIELD = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n)/g;

function textFor(cell) {
  if (!cell?.value) return "";
  if (cell.tagName === "SELECT") return cell.selectedOptions[0].text;
  if (cell.matches(".number")) return cell.value.replace(DECIMAL_NUMBER, `$1${DECIMAL_MARK}$2`).replace("−", "-");
  return cell.value.includes('"') ? `"${cell.value.replaceAll('"', '""')}"` : cell.value;
}

// Returns the rows of a spreadsheet's text. A cell with a line break or a quotation mark comes in quotation marks.
function rowsOf(text) {
  const rows = [[]];
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n*$/, "\n");
  for (const [, quoted, plain, separator] of lines.matchAll(FIELD)) {
    rows.at(-1).push(plain ?? quoted.replaceAll('""', '"').replace(/\s+/g, " "));
    if (separator === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

const countedRows = (rows) => rows.map((row) => row.map(counted));

export function copy(event) {
  if (!gridOf(event.target) || event.target.dataset.editing) return;
  event.preventDefault();
  const rows = cellsOf();
  const lines = rows.map((cells) => cells.map(textFor).join("\t"));
  const contents = rows.map((cells) => cells.map((cell) => (cell ? contentOf(cell.name) : counted(""))));
  event.clipboardData.setData("text/plain", `${lines.join("\r\n")}\r\n`);
  event.clipboardData.setData(OWN_FORMAT, JSON.stringify(contents));
  if (event.type === "cut") clear();
}

function pastedInto(cell, { value, excluded }) {
  const wanted = value.trim().toLowerCase();
  const option = [...(cell.options ?? [])].find((choice) => choice.text.toLowerCase() === wanted);
  return changeOf(cell.name, { value: option?.value ?? value, excluded: excluded && holdsReadings(gridOf(cell)) });
}

function fill(startName, rows) {
  const start = controlNamed(startName);
  const grid = gridOf(start);
  const [top, left] = positionOf(start);
  const width = Math.max(...rows.map((row) => row.length));
  cellAt(grid, top + rows.length - 1, left); // the grid grows, if it can
  if (left + width > widthOf(grid) || top + rows.length > grid.tBodies[0].rows.length) {
    tell("paste", "error", word("tooMany"));
    return;
  }
  const changes = [];
  for (const [down, row] of rows.entries()) {
    for (const [across, content] of row.entries()) {
      const cell = cellAt(grid, top + down, left + across);
      if (cell) changes.push(pastedInto(cell, content));
    }
  }
  performAndTell(changes);
}

// The server reads blocks of readings, as it reads files: headings, units and decimal marks.
async function pasteReadings(startName, text, decimal = "") {
  const body = new URLSearchParams({ text, decimal });
  const start = controlNamed(startName);
  const grid = gridOf(start);
  const [top, left] = positionOf(start);
  for (let column = left; column < widthOf(grid); column++) {
    body.append("units", grid.tHead.rows[0].cells[column + 1].dataset.unit);
    body.append("names", cellAt(grid, top, column)?.name ?? "");
  }
  const response = await post(page.paste, body).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (answer?.ask) {
    const choices = {};
    for (const choice of answer.choices) choices[choice.label] = () => pasteReadings(startName, text, choice.decimal);
    tell("paste", "warning", answer.ask, choices);
  } else if (answer?.rows) {
    if (answer.notes.length) tell("paste", "warning", answer.notes.join(" "));
    fill(startName, countedRows(answer.rows));
  } else {
    tell("paste", "error", answer?.errors?.[0].message ?? word("pasteFailed"));
  }
}

export function paste(event) {
  const grid = gridOf(event.target);
  if (!grid) return;
  const text = event.clipboardData.getData("text/plain");
  const own = event.clipboardData.getData(OWN_FORMAT);
  const rows = own ? JSON.parse(own) : countedRows(rowsOf(text));
  const isOneValue = rows.flat().length === 1 && !(holdsReadings(grid) && text.includes(";"));
  if (isOneValue && event.target.dataset.editing) return; // into the text, at the caret
  event.preventDefault();
  if (!text) return; // a picture, say
  cancel();
  dismiss("paste");
  const { top, left } = range();
  const start = cellAt(grid, top, left) ?? event.target;
  if (isOneValue) performAndTell(selectedCells().map((cell) => pastedInto(cell, rows[0][0])));
  else if (holdsReadings(grid) && !own) pasteReadings(start.name, text);
  else fill(start.name, rows);
}

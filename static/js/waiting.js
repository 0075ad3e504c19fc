// Ticking the items that wait for work: all at once, or a range with Shift.
const boxes = [...document.querySelectorAll("#waiting [name=items]")];
let last = null;

document.getElementById("every-item")?.addEventListener("change", ({ target }) => {
  for (const box of boxes) box.checked = target.checked;
});
boxes.forEach((box, index) =>
  box.addEventListener("click", ({ shiftKey }) => {
    const range = shiftKey && last !== null ? boxes.slice(Math.min(last, index), Math.max(last, index) + 1) : [];
    for (const other of range) other.checked = box.checked;
    last = index;
  }),
);

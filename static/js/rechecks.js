// One tick for every finding on the page.
const tickAll = document.querySelector("[data-tick-all]");
if (tickAll) {
  tickAll.closest("label").hidden = false;
  tickAll.addEventListener("change", () => {
    for (const box of tickAll.form.querySelectorAll("[name=chosen]")) box.checked = tickAll.checked;
  });
}

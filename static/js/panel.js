// The panel of results folds away, and stays so on this computer.
const KEY = "labsite-panel";

export function rememberPanel(entry, button) {
  function show(isOpen) {
    entry.classList.toggle("folded", !isOpen);
    button.ariaExpanded = String(isOpen);
  }
  show(localStorage.getItem(KEY) !== "folded");
  button.addEventListener("click", () => {
    const isOpen = button.ariaExpanded !== "true";
    show(isOpen);
    localStorage.setItem(KEY, isOpen ? "open" : "folded");
  });
}

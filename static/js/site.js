// Small conveniences of every page. Each page works without them, except the entry page.
const REFRESH_MS = 1200;

function suggestNames(input) {
  const list = Object.assign(document.createElement("datalist"), { id: `${input.id}-suggestions` });
  input.after(list);
  input.setAttribute("list", list.id);
  input.addEventListener("input", async () => {
    const asked = input.value;
    const response = await fetch(`${input.dataset.suggest}?q=${encodeURIComponent(asked)}`).catch(() => null);
    if (!response?.ok || input.value !== asked) return;
    // The browser filters suggestions by their label too, and knows nothing of Vietnamese accents.
    list.replaceChildren(...(await response.json()).names.map((name) => new Option(asked, name)));
  });
}

// Asks quietly, and reloads only once the work is done or has something to say.
async function refreshWhenChanged(note) {
  const response = await fetch(location.href).catch(() => null);
  const page = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html");
  if (page && page.querySelector("[data-refresh]")?.textContent !== note.textContent) location.replace(location.pathname);
  else setTimeout(refreshWhenChanged, REFRESH_MS, note);
}

function acceptDroppedFile(form) {
  const input = form.querySelector("input[type=file]");
  input.addEventListener("change", () => form.requestSubmit());
  form.querySelector(".actions").remove(); // choosing the file is all it takes
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    input.files = event.dataTransfer.files;
    form.requestSubmit();
  });
}

document.querySelectorAll("[data-suggest]").forEach(suggestNames);
document.querySelectorAll("[data-drop]").forEach(acceptDroppedFile);
document.querySelectorAll("[data-refresh]").forEach((note) => setTimeout(refreshWhenChanged, REFRESH_MS / 2, note));
document.querySelectorAll("[data-back]").forEach((button) => button.addEventListener("click", () => history.back()));
document.querySelectorAll("[data-previews] select").forEach((select) => select.addEventListener("change", () => select.form.requestSubmit()));
document.querySelector("main [aria-invalid=true]")?.focus();

document.addEventListener("submit", ({ target }) => {
  target.ariaBusy = "true";
  setTimeout(() => target.removeAttribute("aria-busy"), 8000); // a download leaves the page where it is
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input, select, textarea")) {
    event.preventDefault();
    document.getElementById("search")?.focus();
  }
});

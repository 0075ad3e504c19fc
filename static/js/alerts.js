// What the entry page tells its user. The words come from the page, in the user's language.
const words = document.getElementById("words").content;
const alerts = document.getElementById("alerts");

export function word(name, values = {}) {
  return words.querySelector(`[data-word=${name}]`).textContent.replace(/\{(\w+)\}/g, (_, key) => values[key]);
}

export function dismiss(id) {
  [...alerts.children].find((note) => note.dataset.id === id)?.remove();
}

// `choices` maps each button's text to what it does.
export function tell(id, tone, text, choices = {}) {
  if ([...alerts.children].some((note) => note.dataset.id === id && note.firstChild.data === text)) return;
  dismiss(id);
  const note = Object.assign(document.createElement("p"), { className: `note ${tone}`, textContent: text });
  note.dataset.id = id;
  for (const [label, act] of Object.entries(choices)) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: label });
    button.addEventListener("click", () => {
      dismiss(id);
      act();
    });
    note.append(button);
  }
  alerts.append(note);
}

// For screen readers alone.
export function announce(text) {
  document.getElementById("announcement").textContent = text;
}

export function showSaveState(state) {
  const element = document.getElementById("save-state");
  if (element.dataset.state !== state) element.textContent = word(state);
  element.dataset.state = state;
}

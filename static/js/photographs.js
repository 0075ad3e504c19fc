// Sends each chosen photograph at once. Its form then carries only the names that the server gave them.
const underWay = new Set();

export async function post(form, address, values) {
  const body = new FormData();
  body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  for (const [name, value] of values) body.set(name, value);
  const response = await fetch(address, { method: "POST", body, headers: { Accept: "application/json" } }).catch(() => null);
  return (await response?.json().catch(() => null)) ?? {};
}

// Saving waits for such work, so that nothing chosen or pasted is left behind.
export function beforeSaving(work) {
  underWay.add(work);
  return work.finally(() => underWay.delete(work));
}

function namesOf(camera) {
  return camera.closest("tr, form").querySelector("input[type=hidden][name$=photographs]");
}

function showCount(camera) {
  const count = namesOf(camera).value.split(" ").filter(Boolean).length;
  Object.assign(camera.querySelector("[data-forget]"), { hidden: !count, textContent: `${count} ×` });
}

async function upload(camera, input) {
  const problems = [];
  camera.ariaBusy = "true";
  for (const file of [...input.files]) {
    const answer = await post(input.form, camera.dataset.upload, [["file", file]]);
    if (answer.photograph) namesOf(camera).value += ` ${answer.photograph}`;
    else problems.push(`${file.name}: ${answer.errors?.[0].message ?? camera.dataset.failed}`);
    showCount(camera);
  }
  input.value = "";
  camera.removeAttribute("aria-busy");
  camera.querySelector(".errorlist").textContent = problems.join("\n");
  return problems.length === 0;
}

document.addEventListener("change", ({ target }) => {
  const camera = target.closest(".camera");
  if (camera) beforeSaving(upload(camera, target));
});
document.addEventListener("click", ({ target }) => {
  if (!target.matches(".camera [data-forget]")) return;
  namesOf(target.closest(".camera")).value = "";
  showCount(target.closest(".camera"));
});
document.addEventListener("submit", async (event) => {
  if (underWay.size === 0) return;
  event.preventDefault();
  const outcomes = await Promise.all(underWay);
  if (!outcomes.includes(false)) setTimeout(() => event.target.requestSubmit(event.submitter));
});
document.querySelectorAll(".camera").forEach(showCount);

// The review of an order or a run: ticking all, and following the worker without loading the page again.
const ASK_EVERY_MS = 1000;
const form = document.getElementById("review");
const awaitsResults = document.getElementById("evaluating");
let isTouched = Boolean(form?.querySelector(":checked"));

function tickAllWith(all) {
  const boxes = [...form.querySelectorAll("[name=ticked]")];
  const showState = () => {
    all.checked = boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  };
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  boxes.forEach((box) => box.addEventListener("change", showState));
  showState();
}

// Loading the page again would lose what the reviewer has ticked or typed, so then it is left to them.
function showResults(address) {
  if (!isTouched) return location.replace(address);
  awaitsResults.hidden = true;
  document.getElementById("evaluated").hidden = false;
}

async function refresh(shown) {
  const response = await fetch(`${shown.dataset.address}?progress`).catch(() => null);
  const page = response?.ok && new DOMParser().parseFromString(await response.text(), "text/html");
  const latest = page && page.getElementById("progress");
  if (latest && latest.outerHTML !== shown.outerHTML) shown.replaceWith(latest);
  follow();
}

function follow() {
  const shown = document.getElementById("progress");
  const isEvaluating = shown.dataset.evaluating !== "0";
  if (awaitsResults && !isEvaluating) showResults(shown.dataset.address);
  if (isEvaluating || "rendering" in shown.dataset) setTimeout(refresh, ASK_EVERY_MS, shown);
}

if (form) {
  tickAllWith(document.getElementById("tick-all"));
  form.addEventListener("input", () => (isTouched = true));
}
follow();

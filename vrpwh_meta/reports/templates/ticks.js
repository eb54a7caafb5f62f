// Keeps a person's ticks. The page's own history holds them too, since some viewers refuse a file any storage.
const key = "vrpwh-ticks-" + document.body.dataset.key;
const boxes = [...document.querySelectorAll("input[type=checkbox]")];
const steps = boxes.filter(box => box.closest("#steps"));

function tried(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

function count() {
  document.getElementById("done").textContent = `${steps.filter(box => box.checked).length} of ${steps.length} done`;
}

function save() {
  const ticks = boxes.map(box => Number(box.checked)).join("");
  tried(() => localStorage.setItem(key, ticks));
  tried(() => history.replaceState({[key]: ticks}, ""));
  count();
}

function goToTheNextStep() {
  const last = steps.findLast(box => box.checked);
  (steps[steps.indexOf(last) + 1] ?? last).closest("li").scrollIntoView();
}

const ticks = tried(() => localStorage.getItem(key)) ?? history.state?.[key] ?? "";
boxes.forEach((box, position) => box.checked = ticks[position] === "1");
count();
if (steps.some(box => box.checked) && !location.hash) {
  history.scrollRestoration = "manual";
  goToTheNextStep();
}

// A link within the page would start a new entry in its history, which has no ticks.
for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", event => {
    event.preventDefault();
    link.hash === "#steps" ? goToTheNextStep() : document.querySelector(link.hash).scrollIntoView();
  });
}
document.addEventListener("change", save);
const clear = document.getElementById("clear");
clear.hidden = false;
clear.addEventListener("click", () => {
  if (confirm("Clear all the ticks?")) {
    boxes.forEach(box => box.checked = false);
    save();
  }
});

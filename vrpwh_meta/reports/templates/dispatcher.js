// Finds stops, and shows one truck at a time. Without this script the page shows everything.
const search = document.getElementById("search");
const choice = document.getElementById("truck");
const list = document.getElementById("stops");
const body = list.querySelector("tbody");

// Case, accents and punctuation make no difference.
const plain = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
const stops = [...body.rows].map(row => ({
  row,
  id: plain(row.cells[0].textContent),
  text: ` ${plain([...row.querySelectorAll(".found")].map(cell => cell.textContent).join(" "))} `,
}));

function matching(query) {
  const words = query.split(" ");
  const found = stops.filter(stop => words.every(word => stop.text.includes(word)));
  // The very id comes first, then the very phrase, then whole words, and then their beginnings.
  const parts = [` ${query} `, ...words.map(word => ` ${word} `), ...words.map(word => ` ${word}`)];
  const closeness = stop => parts.length * (stop.id === query) + parts.filter(part => stop.text.includes(part)).length;
  return found.sort((one, other) => closeness(other) - closeness(one));
}

function show() {
  const query = plain(search.value);
  const shown = query ? matching(query) : stops.filter(stop => stop.row.dataset.truck === choice.value);
  body.replaceChildren(...shown.map(stop => stop.row));
  list.hidden = !query && !choice.value;
  list.querySelector("h2").textContent = `${shown.length || "No"} stop${shown.length === 1 ? "" : "s"}${query ? " found" : ""}`;
  for (const section of document.querySelectorAll("[data-shows]")) {
    section.hidden = Boolean(query) || section.dataset.shows !== choice.value;
  }
}

function showTheTruck(truck, row) {
  search.value = "";
  choice.value = truck;
  show();
  document.querySelectorAll(".chosen").forEach(chosen => chosen.classList.remove("chosen"));
  row?.classList.add("chosen");
  const ring = document.querySelector(`[data-shows="${truck}"] .ring`);
  if (ring && row) {
    ring.setAttribute("transform", `translate(${row.dataset.spot})`);
    ring.classList.add("chosen");
  }
  scrollTo(0, 0);
}

search.addEventListener("input", show);
choice.addEventListener("change", () => showTheTruck(choice.value));
document.addEventListener("click", event => {
  const row = event.target.closest("button")?.closest("[data-truck]");
  if (row) {
    showTheTruck(row.dataset.truck, row.closest("#stops") && row);
  }
});
document.getElementById("controls").hidden = false;
show();


const search = document.getElementById("search");
const clear = document.getElementById("clear");
const boxes = [...document.querySelectorAll(".filters [type=checkbox]")];
const rows = [...document.querySelectorAll("#rows tbody tr")];
// The data of the link that was chosen in the picture or among the modules.
let chosen = null;

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  const states = boxes.filter((box) => box.checked).map((box) => box.value);
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    const { state, module, waits } = row.dataset;
    const isChosen = !chosen || module === chosen.module || waits.split(" ").includes(chosen.item);
    row.hidden = !(isChosen && states.includes(state) && words.every((word) => text.includes(word)));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length}`;
  document.getElementById("none").hidden = shown > 0;
  clear.hidden = !chosen;
  clear.textContent = chosen ? `${chosen.label} ✕` : "";
}

function choose(data) {
  chosen = data;
  filter();
}

for (const link of document.querySelectorAll("[data-label]")) {
  link.addEventListener("click", () => choose(link.dataset));
}
clear.addEventListener("click", () => {
  choose(null);
  search.focus();
});
document.addEventListener("input", filter);
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && document.activeElement !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === "Escape") {
    search.value = "";
    boxes.forEach((box) => (box.checked = true));
    choose(null);
  }
});
filter();

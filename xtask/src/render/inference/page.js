
const search = document.getElementById("search");
const endpoints = [...document.querySelectorAll(".endpoint")];
const parts = [...endpoints, ...document.querySelectorAll(".case")];
const texts = parts.map((part) => part.textContent.toLowerCase());

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  parts.forEach((part, index) => (part.hidden = !words.every((word) => texts[index].includes(word))));
  const shown = endpoints.filter((endpoint) => !endpoint.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${endpoints.length}`;
  document.getElementById("none").hidden = shown > 0;
}

function clear() {
  search.value = "";
  filter();
}

// A link must lead somewhere, though the search hides its target.
document.addEventListener("click", (event) => {
  const target = document.getElementById(event.target.closest("a")?.hash.slice(1));
  if (target?.hidden) clear();
  if (target?.matches(".endpoint")) target.open = true;
});
search.addEventListener("input", filter);
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && document.activeElement !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === "Escape") {
    clear();
  }
});
filter();

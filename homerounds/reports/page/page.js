"use strict";
const chooser = document.getElementById("chooser");

function choose(round) {
  chooser.value = round;
  document.body.classList.toggle("choosing", round !== "");
  for (const part of document.querySelectorAll("[data-round], [data-sheet]")) {
    part.classList.toggle("selected", (part.dataset.round ?? part.dataset.sheet) === round);
  }
  // In SVG the last drawn is on top.
  const route = document.querySelector(".route.selected");
  route?.parentNode.append(route);
}

chooser.addEventListener("change", () => choose(chooser.value));
document.addEventListener("click", (event) => {
  const round = event.target.closest("[data-round]")?.dataset.round;
  if (round !== undefined) choose(round === chooser.value ? "" : round);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose("");
});
document.getElementById("print").addEventListener("click", () => window.print());
document.getElementById("streets")?.addEventListener("click", (event) => {
  for (const tile of document.querySelectorAll("[data-tile]")) tile.setAttribute("href", tile.dataset.tile);
  event.target.disabled = true;
});

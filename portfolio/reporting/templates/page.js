// Fits the page to the window, and connects its controls.
const plots = [...document.querySelectorAll("figure")].filter((figure) => figure !== map);
const tables = [...document.querySelectorAll("details.table")];

function fitTable(details) {
  if (!details.open) return;
  const table = details.querySelector("table");
  table.classList.remove("stacked");
  const room = table.parentElement.clientWidth;
  const hasSentences = [...table.querySelectorAll("td.text")].some((cell) => cell.textContent.length > 60);
  if (table.offsetWidth <= room + 1 && !(hasSentences && room < NARROW)) return;
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
  table.classList.add("stacked");
}

async function fitAll() {
  const width = document.body.clientWidth;
  tables.forEach(fitTable);
  for (const figure of plots) {
    await drawPlot(figure);
    // Lets the browser paint and scroll between figures.
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawnWidth = width;
}

for (const figure of plots) {
  figure.querySelector(".plot").style.minHeight = `${chosenPlot(figure).layout.height}px`;
  figure.addEventListener("change", () => drawPlot(figure));
  figure.querySelector("[data-svg]").addEventListener("click", () => saveSvg(figure, plotToSave(figure)));
}
map.querySelector("select").addEventListener("change", drawMap);
map.querySelector("input").addEventListener("input", (event) => filterMap(event.target.value));
map.querySelector("[data-svg]").addEventListener("click", () => saveSvg(map, mapToSave()));
for (const details of tables) details.addEventListener("toggle", () => fitTable(details));
for (const button of document.querySelectorAll("[data-csv]")) {
  button.addEventListener("click", () => saveCsv(button.dataset.csv));
}
let refitting;
addEventListener("resize", () => {
  clearTimeout(refitting);
  if (document.body.clientWidth !== Number(document.body.dataset.drawnWidth)) refitting = setTimeout(fitAll, 200);
});
drawMap();
fitAll();

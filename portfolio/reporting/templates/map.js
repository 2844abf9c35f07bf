// The map of family against member. It is a table, so that its headings stay in view and its text can be searched.
const map = document.getElementById("family-map");
const mapRows = [...map.querySelectorAll("tr[data-family]")];
const mapMembers = [...map.querySelectorAll("thead th")].map((heading) => heading.textContent);
const [PALEST, DARKEST] = ["#f7f8f9", "#8fb0d0"];

function cellsOf(row) {
  return chosenView(map).cells[row.dataset.family];
}

function drawMap() {
  let longest = 0;
  for (const row of mapRows) {
    const cells = cellsOf(row).map(([shade, text, star], column) => {
      const cell = Object.assign(document.createElement("td"), { title: mapMembers[column] });
      if (star) cell.append(Object.assign(document.createElement("span"), { textContent: star }));
      cell.append(text);
      cell.classList.toggle("won", Boolean(star));
      cell.style.background = `color-mix(in srgb, ${DARKEST} ${100 * shade}%, ${PALEST})`;
      longest = Math.max(longest, text.replace(".", "").length);
      return cell;
    });
    row.replaceChildren(row.cells[0], ...cells);
  }
  map.style.setProperty("--longest", longest);
}

function filterMap(query) {
  const words = query.toLowerCase().split(/\s+/);
  for (const row of mapRows) {
    const domain = row.parentElement.querySelector(".domain")?.textContent ?? "";
    const text = `${domain} ${row.cells[0].textContent}`.toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  for (const body of map.querySelectorAll("tbody")) {
    body.hidden = !body.querySelector("tr[data-family]:not([hidden])");
  }
  document.getElementById("no-match").hidden = mapRows.some((row) => !row.hidden);
}

// The rows that the search has left.
function mapToSave() {
  const rows = mapRows.filter((row) => !row.hidden);
  const cells = rows.map(cellsOf);
  const plain = (name) => printable(name).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const axis = (names, range) => ({
    ...{ type: "linear", tickvals: [...names.keys()], ticktext: names.map(plain), range },
    ...{ showgrid: false, showline: false },
  });
  const names = rows.map((row) => row.querySelector("b").textContent);
  const longest = (texts) => Math.max(0, ...texts.map((text) => text.length));
  const heatmap = {
    type: "heatmap",
    z: cells.map((row) => row.map(([shade]) => shade)),
    text: cells.map((row) => row.map(([, text, star]) => star + text)),
    texttemplate: "%{text}",
    textfont: { size: 11, color: data.template.layout.font.color },
    colorscale: [[0, PALEST], [1, DARKEST]],
    ...{ zmin: 0, zmax: 1, xgap: 2, ygap: 2, showscale: false },
  };
  const layout = {
    template: data.template,
    xaxis: { ...axis(mapMembers, [-0.5, mapMembers.length - 0.5]), side: "top", tickangle: -90 },
    yaxis: axis(names, [names.length - 0.5, -0.5]),
    width: Math.max(520, 40 + 7 * longest(names) + 60 * mapMembers.length),
    height: 40 + 7 * longest(mapMembers) + 22 * names.length,
  };
  return { data: [heatmap], layout };
}

// Files that the reader saves. Each says in its name, and a figure on its face, what it shows.
const MARGIN = 12;

// XML has no way to write most control characters.
function printable(text) {
  return text.replace(/[\x00-\x1f\x7f-\x9f\ufffe\uffff]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

function save(title, extension, type, text) {
  const words = `${data.source} ${title}`.toLowerCase().match(/[\p{L}\p{N}]+/gu);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = `${words.filter((word) => word !== "the").join("-")}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function saveCsv(name) {
  // The byte order mark tells a spreadsheet that the file is UTF-8.
  save(name, "csv", "text/csv", `\ufeff${data.tables[name]}`);
}

// Returns where the text ends. SVG breaks no lines by itself.
function addText(svg, text, top, size, weight) {
  const columns = Math.floor((svg.getAttribute("width") - 2 * MARGIN) / (0.56 * size));
  const lines = printable(text.replace(/\s+/g, " ")).match(new RegExp(`\\S.{0,${columns}}(?= |$)|\\S{1,${columns}}`, "gu"));
  for (const line of lines) {
    top += 1.35 * size;
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, "text"));
    const { family, color } = data.template.layout.font;
    const attributes = { x: MARGIN, y: top, fill: color, "font-family": family, "font-size": size, "font-weight": weight };
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = line;
  }
  return top + MARGIN / 2;
}

async function saveSvg(figure, plot) {
  const views = [...figure.querySelectorAll("select")].map((select) => select.value).join(" against ");
  const title = [figure.querySelector("h4").textContent, views].filter(Boolean).join(": ");
  const caption = figure.querySelector("figcaption") ?? figure.parentElement.previousElementSibling;
  const { width, height } = plot.layout;
  const drawing = await Plotly.toImage(plot, { format: "svg", width, height, imageDataOnly: true });
  const parse = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  const svg = parse(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}"><title/><rect width="100%" height="100%" fill="white"/></svg>`);
  svg.firstChild.textContent = printable(title);
  const top = addText(svg, title, MARGIN / 2, 15, "bold");
  svg.appendChild(parse(drawing)).setAttribute("y", top);
  const bottom = Math.ceil(addText(svg, `${caption.textContent} From ${data.source}.`, top + height, 11, "normal") + MARGIN / 2);
  svg.setAttribute("height", bottom);
  svg.setAttribute("viewBox", `0 0 ${width} ${bottom}`);
  save(title, "svg", "image/svg+xml", new XMLSerializer().serializeToString(svg));
}

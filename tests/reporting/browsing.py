"""What the tests in both browsers share."""

from pathlib import Path
from xml.etree import ElementTree

FAMILIES = ("=1+1", '<b>bold</b> &amp; "x"', "</script><!--", "2024-01-01", "{{ 7*7 }} é\x07")
MEMBER = "<i>w</i> %{x}"
OTHERS = [f"a-long-member-{number}" for number in range(11)]
FILE = f"<img src=x onerror=alert(1)>{'0123456789abcdef' * 5}.cnf"
PHONE = 390

LAYOUT_FAULTS = Path(__file__).with_name("layout.js").read_text()
MAP_ON_SCREEN = """() => [
    document.querySelector("#family-map select").value,
    [...document.querySelectorAll(".map tr[data-family]:not([hidden])")].map((row) => [
        row.querySelector("b").textContent.replace("\\x07", "\\\\x07"),
        ...[...row.querySelectorAll("td")].map((cell) => cell.textContent),
    ]),
]"""


def texts_of(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def map_in_file(svg):
    """The view that the title names, and each family with the cells at its height."""
    root = ElementTree.fromstring(svg)

    def texts(kind):
        return [text for g in root.findall(f".//{{*}}g[@class='{kind}']") for text in g]

    cells = sorted(texts("heatmap-label"), key=lambda c: (float(c.get("y")), float(c.get("x"))))
    names = sorted(texts("ytick"), key=lambda n: float(n.get("transform")[:-1].split(",")[1]))
    width = len(cells) // len(names)
    rows = [[name, *cells[row * width :][:width]] for row, name in enumerate(names)]
    view = root.find("{*}title").text.partition(": ")[2]
    return [view, [["".join(text.itertext()) for text in row] for row in rows]]

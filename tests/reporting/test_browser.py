"""The page in headless Chromium, with every section filled and with awkward names."""

import csv
import io

import pytest

from benchmarks.browser import chromium, download, find_chromium, show
from portfolio.files import from_csv_text
from tests.reporting.browsing import (
    FAMILIES,
    FILE,
    LAYOUT_FAULTS,
    MAP_ON_SCREEN,
    MEMBER,
    PHONE,
    map_in_file,
    texts_of,
)

pytestmark = pytest.mark.skipif(not find_chromium(), reason="Chromium is not on PATH")


@pytest.fixture(scope="module")
def opened(report):
    with chromium() as browser:
        page, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append("a dialog"), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or faults.append(r.url))
        show(page, report)
        yield page, faults


@pytest.fixture
def page(opened):
    page, faults = opened
    yield page
    assert faults == []


def test_every_section_has_its_figures_drawn(page):
    sections = page.eval_on_selector_all("section", "all => all.map(section => section.id)")
    assert sections == [
        *("advice", "findings", "families", "structure", "portfolio"),
        *("branching", "phase", "method"),
    ]
    assert page.locator(".lacking").count() == 0
    for section in sections[2:-1]:
        assert page.locator(f"#{section} figure").count() > 0
    for figure in page.locator("figure").all():
        assert figure.locator(".point, tbody td").count() > 0, figure.get_attribute("id")


def test_names_stay_text(page):
    names = page.locator(".map tbody b").all_text_contents()
    assert {f"{name} (4)" for name in FAMILIES} <= set(names)
    assert MEMBER in page.locator("#plane .legendtext").all_text_contents()
    assert MEMBER in page.locator("#by-own-families b").all_text_contents()
    assert page.locator("main img").count() == 0


def test_the_choosers_redraw_their_figures(page):
    def axis_title(figure, part):
        """Waits for the redrawing."""
        return page.locator(f"#{figure} .xtitle", has_text=part).text_content()

    page.locator("#pair select").last.select_option(label="kissat")
    page.locator("#pair select").first.select_option(label=MEMBER)
    assert axis_title("pair", MEMBER) == f"{MEMBER} (s)"
    assert f"{MEMBER} faster" in page.locator("#pair .legendtext").all_text_contents()
    page.select_option("#branching-effect select", "conflicts")
    assert axis_title("branching-effect", "conflicts").startswith("conflicts")


def test_a_table_saves_as_csv_that_no_spreadsheet_runs(page):
    text = download(page, "#table-families [data-csv]")[1].decode("utf-8-sig")
    cells = {row["family"] for row in csv.DictReader(io.StringIO(text, newline=""))}
    assert "=1+1" not in cells
    assert set(map(from_csv_text, cells)) == {*FAMILIES, "series"}


def test_a_saved_figure_has_a_title_a_key_and_a_name_of_its_own(page):
    names, keys = (
        set(),
        {
            "cactus": "virtual best",
            "tuned": f"{MEMBER} faster",
            "along-density": "Each point is a formula, in the row",
            "ratio-along-density": "VSIDS faster",
        },
    )
    for figure, key in keys.items():
        name, svg = download(page, f"#{figure} [data-svg]")
        texts = texts_of(svg)
        assert texts[0].startswith(page.text_content(f"#{figure} h4"))
        assert any(text.startswith(key) for text in texts)
        names.add(name)
    assert len(names) == len(keys) and "s-cactus-plot.svg" in names


def test_a_search_leaves_the_families_that_match_on_screen_and_in_the_file(page):
    page.fill("#family-map input", "BOLD")
    shown = page.evaluate(MAP_ON_SCREEN)
    assert [row[0] for row in shown[1]] == [f"{FAMILIES[1]} (4)"]
    assert map_in_file(download(page, "#family-map [data-svg]")[1]) == shown
    page.fill("#family-map input", "")


def test_menu_map_and_file_agree_after_going_back(page):
    first = page.evaluate(MAP_ON_SCREEN)
    page.select_option("#family-map select", "PAR2 (s)")
    chosen = page.evaluate(MAP_ON_SCREEN)
    name, svg = download(page, "#family-map [data-svg]")
    assert chosen[1] != first[1]
    assert (name, map_in_file(svg)) == ("s-family-against-member-par2-s.svg", chosen)
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("body[data-drawn-width]")
    shown = page.evaluate(MAP_ON_SCREEN)
    assert shown in (first, chosen)
    assert map_in_file(download(page, "#family-map [data-svg]")[1]) == shown


@pytest.mark.parametrize("width", [1280, PHONE])
def test_nothing_is_cut_or_broken(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.wait_for_selector(f"body[data-drawn-width='{page.evaluate('document.body.clientWidth')}']")
    page.select_option("#family-map select", "PAR2 (s)")
    assert page.evaluate(LAYOUT_FAULTS) == []
    assert page.locator("#cactus .nsewdrag").bounding_box()["width"] > 250

    page.locator("#along-density .trace").nth(1).locator(".point").last.hover(force=True)
    label = page.locator("#along-density .hovertext")
    assert FILE.replace(" ", "") in label.text_content().replace(" ", "")
    inner, outer = label.bounding_box(), page.locator("#along-density .plot").bounding_box()
    for start, size in (("x", "width"), ("y", "height")):
        assert outer[start] - 1 <= inner[start] <= outer[start] + outer[size] - inner[size] + 1

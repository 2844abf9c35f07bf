"""What browsers do differently, in headless Firefox. Playwright cannot drive a stock Firefox."""

import shutil

import pytest
from selenium.webdriver import Firefox, FirefoxOptions, FirefoxService
from selenium.webdriver.support.wait import WebDriverWait

from tests.reporting.browsing import LAYOUT_FAULTS, MAP_ON_SCREEN, PHONE, map_in_file

GECKODRIVER = shutil.which("geckodriver")
PATIENCE_SECONDS = 180

pytestmark = pytest.mark.skipif(
    not (GECKODRIVER and (shutil.which("firefox") or shutil.which("firefox-esr"))),
    reason="Firefox and geckodriver are not both on PATH",
)


@pytest.fixture
def firefox(tmp_path):
    options = FirefoxOptions()
    options.add_argument("-headless")
    options.enable_bidi = True
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path))
    with Firefox(options, FirefoxService(GECKODRIVER)) as browser:
        browser.set_script_timeout(PATIENCE_SECONDS)
        size = {"width": PHONE, "height": 800}
        browser.browsing_context.set_viewport(context=browser.current_window_handle, viewport=size)
        yield browser


def test_a_phone_shows_everything_and_saves_what_it_shows_after_going_back(
    firefox, report, tmp_path
):
    def evaluate(function):
        return firefox.execute_script(f"return ({function})()")

    def wait_for(condition):
        return WebDriverWait(firefox, PATIENCE_SECONDS, 0.1).until(lambda _: condition())

    def element(selector):
        return firefox.find_element("css selector", selector)

    firefox.get(report.as_uri())
    wait_for(lambda: element("body[data-drawn-width]"))
    assert evaluate("() => innerWidth") == PHONE
    first = evaluate(MAP_ON_SCREEN)
    element("#family-map option:last-child").click()
    chosen = evaluate(MAP_ON_SCREEN)
    assert chosen[1] != first[1]
    assert evaluate(LAYOUT_FAULTS) == []

    firefox.get("about:blank")
    firefox.back()
    wait_for(lambda: element("body[data-drawn-width]"))
    shown = evaluate(MAP_ON_SCREEN)
    assert shown in (first, chosen)
    element("#family-map [data-svg]").click()
    (saved,) = wait_for(lambda: [path for path in tmp_path.glob("*.svg") if path.stat().st_size])
    assert map_in_file(saved.read_bytes()) == shown

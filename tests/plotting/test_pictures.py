import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import lrpspd_gpu as lrp
from lrpspd_gpu.plotting.style import map_points
from tests.support import awkward, rectangle

MARKUP = '<img src=x onerror="document.title=1">$\\frac{$'
PLAN = lrp.Solution([lrp.Route("B", [MARKUP, "r", "q"])])


def marked_up():
    first, *others = rectangle().customers
    return replace(rectangle(), customers=[replace(first, id=MARKUP), *others], name=MARKUP)


def test_names_stay_text_in_svg(tmp_path):
    lrp.plot(marked_up(), PLAN, tmp_path / "plan.svg")
    text = "".join(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert MARKUP in text and "Load along each route" in text and "Cost over time" in text


@pytest.mark.parametrize("view", ["all", "map", "loads", "cost"])
def test_each_view_draws_in_the_first_depots_colour(tmp_path, view):
    instance = awkward(1, 12, 2)
    lrp.plot(instance, lrp.solve(instance, iterations=2, backend="cpu"), tmp_path / "plan.png", view=view)
    red, _, blue, _ = np.moveaxis(imread(tmp_path / "plan.png"), -1, 0)
    assert (blue - red > 0.4).any()


def test_sites_without_coordinates_are_laid_out_by_their_distances():
    matrix = rectangle().distances()
    points, to_scale = map_points(
        lrp.from_arrays(delivery=[1] * 3, depot_costs=[0, 0], distances=matrix, vehicle=lrp.Vehicle(9))
    )
    assert not to_scale and np.allclose(lrp.Distance().between(points, points), matrix)


def test_the_report_works_offline_in_a_browser(tmp_path):
    browser_path = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser_path:
        pytest.skip("needs Chromium or Chrome")
    from playwright.sync_api import sync_playwright

    lrp.plot(marked_up(), PLAN, tmp_path / "report.html")
    with sync_playwright() as playwright:
        page, events = playwright.chromium.launch(executable_path=browser_path).new_page(offline=True), []
        page.on("pageerror", events.append)
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        page.locator("circle").first.hover()
        assert page.inner_text("#tip").splitlines() == [MARKUP, "Delivery 6, pickup 1", "Route 1, stop 1, load after 5"]
        assert page.title() == MARKUP and page.locator("tr.lit").count() == 1
        assert page.evaluate("document.images.length == 1 && document.images[0].naturalWidth > 0")
        assert page.inner_text("#recommendation").startswith("Open B, and drive 1 route")
        scale, width = page.inner_text("#scale"), "document.getElementById('map').viewBox.baseVal.width"
        page.click("[title='Zoom in']", click_count=2)
        assert page.evaluate(width) == 250 and page.inner_text("#scale") != scale
        page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= 680 and not events

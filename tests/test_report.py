"""The report, in headless Chromium."""

import os
import shutil

import pytest

import deap_dvrp as dvrp


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if found is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up("the report's tests need Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def show(browser, tmp_path):
    page, problems = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on(
        "request", lambda request: request.url.startswith("file:") or problems.append(request.url)
    )

    def showing(run):
        dvrp.write_report(run, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield showing
    page.close()
    assert not problems


def stops(page, kind):
    return [
        item.locator(f".{kind}").all_text_contents() for item in page.locator("#stops li").all()
    ]


def test_clicking_a_point_shows_its_routes(show, run):
    page = show(run)
    page.locator("#era").fill("2")
    era = run.eras[2]
    assert len(era.front) > 2
    for index, plan in enumerate(era.front):
        page.locator(f"#front [data-plan='{index}']").click(force=True)
        assert stops(page, "fixed") == [list(ids) for ids in era.driven]
        routes = run.schedule(2, index)
        planned = [
            [stop.id for stop in route[len(ids) :]] for route, ids in zip(routes, era.driven)
        ]
        assert stops(page, "planned") == planned
        drawn = [
            len(line.get_attribute("points").split())
            for line in page.locator("#map .planned").all()
        ]
        assert drawn == [len(ids) + 1 for ids in planned]
        assert page.locator("#map .unserved").count() == plan.unserved
        shown = [
            float(text.split()[-1]) for text in page.locator("#stops button").all_text_contents()
        ]
        assert shown == pytest.approx([route[-1].arrive for route in routes], abs=0.051)


def test_keyboard_and_the_difference_to_the_chosen_plan(show, line):
    page = show(dvrp.solve(line, eras=2, era_length=6, decide=dvrp.greed(0)))
    page.locator("#front").press("ArrowRight")
    assert page.locator("#difference li").all_text_contents() == [
        "Against the chosen plan, it ends 20 later and serves 1 more.",
        "Also serves (1): b",
    ]
    page.locator("#front").press("PageUp")
    assert page.locator("#era-name").text_content() == "Era 0, at 0"


@pytest.mark.parametrize("coordinates", [None, [(0, 0)] * 4])
def test_ids_stay_text(show, coordinates):
    ids = ["$data", "</script><img src=x onerror=alert(1)>", "__proto__", "<!--&amp;"]
    page = show(
        dvrp.solve(dvrp.Instance.from_matrix([[1] * 4] * 4, ids=ids, coordinates=coordinates))
    )
    assert sorted(stops(page, "planned")[0]) == sorted(ids)
    assert page.locator("img").count() == 0
    assert page.locator("#map").is_visible() == (coordinates is not None)

"""The report, in headless Chromium."""

import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pdfplumber
import pytest

import deap_dvrp as dvrp

from .dispatch.test_waves import KNOWN, LATE, OPTIONS, day_of
from .hauled import goods_day, jammed_day, legs_of
from .naive import DATA
from .test_per_tour import latency
from .test_punctuality import slots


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
    articles = page.locator("#stops article").all()
    return [article.locator(f"tr.{kind} .id").all_text_contents() for article in articles]


def test_clicking_a_point_shows_its_routes(show, run):
    page = show(run)
    assert page.locator("#era-name").text_content().startswith("Era 3")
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
        assert (
            page.locator("#map .unserved").count()
            == page.locator("#left tbody tr").count()
            == plan.unserved
        )
        shown = [
            float(text) for text in page.locator("#stops td[data-title=Begins]").all_text_contents()
        ]
        assert shown == pytest.approx(
            [stop.arrive for route in routes for stop in route], abs=0.051
        )


def test_keyboard_and_the_difference_to_the_chosen_plan(show, line):
    page = show(dvrp.solve(line, eras=2, era_length=6, decide=dvrp.greed(0)))
    page.keyboard.press("ArrowRight")
    assert page.locator("#difference li").all_text_contents() == [
        "Against the chosen plan, it ends 20 later and serves 1 more.",
        "Also serves (1): b",
        "Over the whole day it uses 1 vehicle: distance 40, waiting 0, cost 40.",
    ]
    page.keyboard.press("Shift+ArrowLeft")
    assert page.locator("#era-name").text_content() == "Era 0, at 0"


@pytest.fixture(scope="module")
def town():
    instance = dvrp.read_instance(
        DATA / "town-day.csv", roads=DATA / "town.graphml", speed=250, day_start="07:53"
    )
    return dvrp.solve(
        instance,
        dvrp.read_fleet(DATA / "town-fleet.csv", instance),
        eras=3,
        seed=1,
        evaluations=2000,
    )


def test_the_map_zooms_pans_and_fits(show, town):
    page = show(town)

    def depots():
        return np.array(
            [
                [float(r.get_attribute(a)) for a in "xy"]
                for r in page.locator("#map rect[width='10']").all()
            ]
        )

    before, scale = depots(), page.locator("#scale").text_content()
    page.locator("#zoom-in").click()
    assert np.diff(depots(), axis=0) == pytest.approx(2 * np.diff(before, axis=0))
    assert page.locator("#scale").text_content() != scale
    zoomed, box = depots(), page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 50, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 80, box["y"] + 40)
    page.mouse.up()
    assert depots() == pytest.approx(zoomed + (30, -10), abs=1e-3)
    page.locator("#zoom-fit").click()
    assert depots() == pytest.approx(before)
    assert page.locator("#streets").get_attribute("d").count("M") > 300


def test_search_clock_ticks_print_and_the_phone(show, town):
    page = show(town)
    assert page.title() == "town-day.csv"
    assert all(
        tick[-2:] in ("00", "30") for tick in page.locator("#timeline .tick").all_text_contents()
    )
    assert all(
        page.locator(f"#timeline .{kind}").count()
        for kind in ("window", "shift", "waiting", "load")
    )
    page.locator("#search").fill("j40")
    (row,) = page.locator("tbody tr:visible").all_text_contents()
    assert "too heavy" in row and page.locator("#map .found").count() == 1
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 3
    page.locator("#search").fill("")
    page.set_viewport_size({"width": 360, "height": 640})
    page.locator("#stops article").last.scroll_into_view_if_needed()
    assert 0 <= page.locator("#later").bounding_box()["y"] < 20
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_events_are_named_and_a_far_cancellation_leaves_the_map_alone(show, line):
    desk = dvrp.Dispatcher(line, 2, seed=1)
    desk.commit(desk.plan(0)[0])
    desk.request("far", x=1e6, y=0, time=1)
    desk.cancel("far", 2)
    desk.delay(0, 50, 3)
    desk.retire(1, 4)
    page = show(desk.run(running=True))
    said = page.locator("#events").text_content()
    assert all(words in said for words in ("far cancels", "delayed until 50", "Vehicle 1 retires"))
    assert page.locator("#scale").text_content() == "2"
    assert "At 4, 0 of 4" in page.locator("#summary").text_content()


def test_a_long_day_keeps_the_tours_of_fewer_plans(show, run, monkeypatch):
    monkeypatch.setattr("deap_dvrp._views.report.data.BUDGET", 1)
    page, number = show(run), max(range(3), key=lambda era: len(run.eras[era].front))
    page.locator("#era").fill(str(number))
    assert page.locator("#front .plan").count() == len(run.eras[number].front) > 4
    assert "cannot be opened" in page.locator("#difference").text_content()
    page.locator("#front").press("End")
    assert "0 unserved" in page.locator("#plan").text_content()


@pytest.mark.parametrize("coordinates", [None, [(0, 0)] * 5])
def test_users_text_stays_text(show, coordinates):
    evil = "</script><img src=x onerror=alert(1)>"
    ids = ["$data", evil, "__proto__", "<!--&amp;", "<img src=y>"]
    instance = dvrp.Instance.from_matrix(
        [[1] * 5] * 5, ids=ids, coordinates=coordinates, skills=["", "", "", "", evil]
    )
    details = {id: {evil: evil, "__proto__": id, "Address": f'"{evil}'} for id in ids}
    desk = dvrp.Dispatcher(
        replace(instance, details=details, account=dvrp.Account("<img src=z>")),
        [dvrp.Vehicle(evil, details={evil: evil, "__proto__": "x"})],
    )
    desk.commit(desk.plan()[0])
    desk.delay(evil, 5)
    desk.correct(evil, service_time=1)
    page = show(desk.run())
    assert sorted(stops(page, "planned")[0]) == sorted(ids[:4])
    page.locator("#search").fill("<img")
    assert page.locator("img").count() == 0 and page.title() == "<img src=z>"
    for place in (
        "#events",
        "#left",
        "#stops th",
        "#stops button",
        "#timeline",
        ".address",
        ".about",
    ):
        assert evil in "".join(page.locator(place).all_text_contents())
    assert page.locator("#map").is_visible() == (coordinates is not None)
    page.set_viewport_size({"width": 360, "height": 640})
    page.wait_for_selector("#stops .cards")
    heading = "getComputedStyle(document.querySelector('#stops td.detail'), '::before').content"
    assert evil in page.evaluate(heading) and page.locator("img").count() == 0


def test_a_phone_shows_each_address_whole_and_links_it_to_a_map(show):
    table = (
        "id,type,lat,lon,Address,Notes,delivery (kg)\nd,depot,48,16,,,\n"
        f"a,,48.01,16.02,{'Long' * 30} 1,{'ring ' * 40},3\n"
        'b,,48.02,16.01,"javascript:alert(1)""><img src=x>",,4\n'
    )
    page = show(dvrp.solve(dvrp.read_instance(io.StringIO(table), speed=500), seed=1))
    page.set_viewport_size({"width": 360, "height": 640})
    links = {
        link.get_attribute("href"): link.text_content() for link in page.locator("#stops a").all()
    }
    assert links == {
        "geo:48.01,16.02": "Long" * 30 + " 1",
        "geo:48.02,16.01": 'javascript:alert(1)"><img src=x>',
        "geo:48,16": "48.00000, 16.00000",
    }
    assert page.locator("#stops .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert "deliver 3 kg" in page.locator("#stops").text_content()


def test_the_map_and_the_print_number_the_stops_as_the_drivers_sheets_do(show, town, tmp_path):
    page = show(town)
    dvrp.write_drivers(town, tmp_path / "drivers.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "drivers.xlsx").worksheets[:-1]
    for k, sheet in enumerate(sheets):
        wanted = [(str(row[0]), row[3]) for row in sheet.values if isinstance(row[0], int)]
        page.locator("#stops button").nth(k).click()
        assert page.locator("#map .number").all_text_contents() == [n for n, _ in wanted]
        page.emulate_media(media="print")
        cells = page.locator("#stops article").nth(k).locator("td.number:visible, td.id")
        texts = cells.all_text_contents()
        assert [pair for pair in zip(texts[::2], texts[1::2]) if pair[0]] == wanted
        page.emulate_media(media="screen")
    assert len(sheets) == 3 and "served" not in page.locator("#stops").text_content()


def test_a_front_of_one_plan_leaves_the_width_to_the_map(show, line):
    page = show(dvrp.solve(line, eras=2, era_length=6))
    assert page.locator("#front").is_visible()
    beside = page.locator("#map").bounding_box()["width"]
    page.locator("#earlier").click()
    assert not page.locator("#front").is_visible()
    assert page.locator("#plans").bounding_box()["height"] < 160
    assert page.locator("#map").bounding_box()["width"] > 1.7 * beside


@pytest.mark.parametrize(("pair", "axis"), [("cost", "unserved"), ("cost,makespan", "makespan")])
def test_a_front_of_cost_has_its_axes_figures_and_late_starts(show, pair, axis):
    instance = dvrp.generate_instance(12, window=150, horizon=300, seed=3)
    vans = [dvrp.Vehicle(fixed_cost=50, time_cost=0.5)] * 4
    run = dvrp.solve(instance, vans, objectives=pair, clairvoyant=True, seed=1)
    page, front = show(run), run.eras[0].front
    assert len(front) > 1 and "cost of the whole day" in page.locator("#front").text_content()
    assert axis in page.locator("#front").text_content()
    page.locator("#front").focus()
    page.keyboard.press("Home")
    for index, plan in enumerate(front):
        shown = re.search(
            r"uses (\d+) .*, cost ([\d.]*\d)", page.locator("#difference").text_content()
        )
        assert list(map(float, shown.groups())) == pytest.approx(
            [plan.vehicles, plan.cost], abs=0.01
        )
        leaves = re.findall(r"leaves \S+ at ([\d.]+)", page.locator("#stops").text_content())
        departures = [route[0].depart for route in run.schedule(0, index)]
        assert list(map(float, leaves)) == pytest.approx(departures, abs=0.06)
        page.keyboard.press("ArrowRight")


@pytest.mark.parametrize("dropoff, unloads", [(None, True), ({"x": 6, "y": 0}, False)])
def test_a_van_unloads_between_trips_only_if_it_carries_something(show, dropoff, unloads):
    yard = dvrp.Instance.from_coordinates([(0, 0)], ids=["yard"])
    desk = dvrp.Dispatcher(yard, capacity=5, reload="yard", seed=1)
    for time in 0, 100:
        desk.request(f"job {time}", x=5, y=0, time=time, demand=2, dropoff=dropoff)
        desk.commit(desk.plan(time)[-1])
    text = show(desk.run()).locator("#stops").text_content()
    assert "Trip 2 leaves yard" in text and ("unload" in text) == unloads


def test_every_plan_shows_its_trips_as_the_run_times_them(show):
    options = {"demand": 5, "deliveries": 0.5, "pairs": 0.4, "horizon": 200, "same_depot": True}
    instance = dvrp.generate_instance(10, seed=2, **options)
    run = dvrp.solve(instance, capacity=6, reload="depot", clairvoyant=True, seed=1)
    page = show(run)
    assert "of 8 customers" in page.locator("header").text_content()
    page.locator("#front").focus()
    page.keyboard.press("Home")
    for index in range(len(run.eras[0].front)):
        (route,) = run.schedule(0, index)
        trips = [b.depart for a, b in zip([route[-1], *route], route) if a.id == "depot"]
        shown = re.findall(
            r"Trip \d+ leaves depot at ([\d.]+)", page.locator("#stops").text_content()
        )
        if len(trips) > 1:
            assert list(map(float, shown)) == pytest.approx(trips, abs=0.06)
        page.keyboard.press("ArrowRight")
    assert len(trips) > 1


def test_every_plan_shows_its_breaks_and_windows_as_the_run_times_them(show):
    plans = breaks = 0
    for seed in 6, 10, 11:
        run = dvrp.solve(*goods_day(seed, 10, True), objectives="cost", eras=2, seed=1)
        page = show(run)
        page.locator("#front").focus()
        page.keyboard.press("Home")
        for index in range(len(run.eras[-1].front)):
            stops = [s for route in run.schedule(-1, index) for s in route if s.arrive]
            begins = page.locator("#stops tbody td[data-title=Begins]").all_text_contents()
            assert list(map(float, begins)) == pytest.approx([s.arrive for s in stops], abs=0.06)
            count = sum(stop.id == "(break)" for stop in stops)
            assert page.locator("#timeline .break").count() == count
            assert page.locator("#stops td.id:visible", has_text="(break)").count() == count
            plans, breaks = plans + 1, breaks + count
            page.keyboard.press("ArrowRight")
    assert plans > 4 and breaks > 3


def test_a_day_that_did_not_go_to_plan(show):
    points = [(53.8, -1.5), (53.81, -1.5), (53.82, -1.51), (53.83, -1.5), (-1.5, 53.8)]
    day = dvrp.Instance.from_coordinates(
        points,
        geographic=True,
        speed=400,
        ids=["yard", "a", "b", "c", "swap"],
        service_times=[0] + [9] * 4,
    )
    desk = dvrp.Dispatcher(day, 2, shift_end=400, seed=1)
    desk.commit(desk.plan()[0])
    first = desk.routes[0][0].id
    desk.failed(1, first, 20, retry_after=200)
    page = show(desk.run())
    assert stops(page, "failed")[1] == [first] and stops(page, "planned")[1][-2:] == [first, "yard"]
    summary = page.locator("#summary").text_content()
    assert "presumed" in summary and "The map is not fitted to swap" in summary
    assert page.locator("#scale").text_content() in ("200 m", "500 m", "1 km")


def test_the_report_says_who_is_held_back(show):
    orders = [*KNOWN[:2], ("<b>east</b>", 50, 0, 0, 300)]
    run = dvrp.solve(day_of(orders), 3, history=[day_of(LATE)], **OPTIONS)
    page = show(run)
    page.locator("#era").fill("0")
    text = page.locator("#difference").text_content()
    assert "Held back until 100, for later orders to join (1): <b>east</b>" in text
    assert f"expected to cost about {int(run.eras[0].plan.expected_cost + 0.5)}" in text


def test_a_users_measure_is_an_axis_and_heads_each_plan(show, small):
    run = dvrp.solve(small, 2, clairvoyant=True, objectives=latency, evaluations=1, seed=1)
    page = show(run)
    assert page.locator("circle.plan").count() == len(run.eras[0].front) > 1
    text = page.inner_text("body")
    assert f"latency {run.eras[0].plan.own['latency']:g}, makespan" in text
    assert "latency, over the whole day" in page.content()


def test_every_plan_says_who_is_late_and_by_how_much(show):
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (20, 0)], window_ends=[None, 7, 30])
    run = dvrp.solve(day, eras=2, era_length=1, shift_end=35, max_late=5, max_overtime=9, seed=1)
    page = show(run)
    for era in "01":
        page.locator("#era").fill(era)
        late = page.locator("#stops tr.late").all_text_contents()
        assert len(late) == 2 and ", 3 late" in late[0] and ", 5 overtime" in late[1]


def test_a_front_of_punctuality_has_its_axis_its_departures_and_each_stops_risk(show):
    options = {"objectives": "cost,late", "seed": 1, "evaluations": 2000, "decide": dvrp.greed(0)}
    page = show(run := dvrp.solve(*slots(), **options))
    assert "customers expected to be late" in page.locator("#front").text_content()
    found, risks = dvrp.rehearse(run), page.locator("#stops td[data-title=Risk]")
    shown = sum(int(text[:-1] or 0) for text in risks.all_text_contents())
    assert shown / 100 == pytest.approx(found.late, abs=0.15) and found.late > 1
    assert f"{found.on_time:.1%} on time" in page.locator("#summary").text_content()
    page.locator("#front").press("End")
    begins = page.locator("#stops td[data-title=Begins]").all_text_contents()
    stops = [s for route in run.schedule(0, -1) if route[1:] for s in route]
    assert list(map(float, begins)) == pytest.approx([s.arrive for s in stops], abs=0.051)
    assert not risks.count()


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_every_plan_drives_through_the_traffic_as_the_run_does(show, seed):
    desk = dvrp.Dispatcher(*jammed_day(seed, 9, True), objectives="cost", seed=1, evaluations=200)
    desk.commit(desk.plan(60)[0])
    desk.traffic(1.7, now=70, until=200)
    desk.commit(desk.plan(80)[0])
    page, run = show(desk.run()), desk.run()
    for number, era in enumerate(run.eras):
        for index in range(len(era.front)):
            timed = page.evaluate(
                f"schedule(era = eraAt({number}), era.front[{index}])".replace(
                    "era =", "window.era ="
                )
            )
            legs = [legs_of(*own) for own in zip(run.vehicles, run.schedule(number, index))]
            shown = [stop[time] for own in timed for stop in own for time in ("depart", "arrive")]
            assert shown == pytest.approx(
                [t for own in legs for s in own for t in (s.depart, s.arrive)]
            )


@pytest.fixture(scope="module")
def crowded():
    """200 collections with long notes, for 8 vans of which one has 90. One load fits none."""
    random = np.random.default_rng(1)
    rows = [
        f"o{n},,{48 + lat:.5f},{16 + lon:.5f},{n} Long Street,"
        f"{'Ring twice and then call. ' * (n % 5)},desk {n},{9999 if n == 200 else 2}"
        for n, (lat, lon) in enumerate(random.uniform(0, 0.1, (200, 2)), 1)
    ]
    head = "id,type,lat,lon,Address,Notes,Contact,demand (kg)", "yard,depot,48,16,,,,"
    day = dvrp.read_instance(io.StringIO("\n".join([*head, *rows])), speed=500, day_start="08:00")
    ids = [f"o{n}" for n in range(1, 200)]
    plan = [ids[:90], *(ids[90 + k :: 7] for k in range(7))]
    return dvrp.check_plan(day, plan, 8, capacity=500, objectives="cost")


def test_a_crowded_day_on_a_desk_and_on_a_phone(show, crowded):
    page = show(crowded)
    assert re.fullmatch(
        r"Plan 0: distance [\d.]+ km, makespan \S+, 1 stranded", page.inner_text("#plan")
    )
    assert "cost" not in page.inner_text("body") and "collect 2 kg" in page.inner_text("#stops")
    colours = page.locator("#stops button").evaluate_all(
        "all => all.map(b => b.style.borderLeftColor)"
    )
    assert len(set(colours)) == 8
    page.set_viewport_size({"width": 1280, "height": 700})
    fits = "all => all.every(box => box.scrollWidth <= box.clientWidth)"
    assert page.locator(".scroll").evaluate_all(fits)
    page.locator("#map").hover()
    scale, top = page.locator("#scale").text_content(), page.evaluate("scrollY")
    page.mouse.wheel(0, 300)
    page.wait_for_function(f"() => scrollY > {top}")
    assert page.locator("#scale").text_content() == scale
    page.set_viewport_size({"width": 360, "height": 640})
    page.select_option("#vehicle", "7")
    page.reload()
    assert stops(page, "planned")[:7] == [[]] * 7 and page.input_value("#vehicle") == "7"
    assert (
        page.locator("#stops tbody tr").first.evaluate(
            "row => row.getBoundingClientRect().top + scrollY"
        )
        < 640
    )


def test_a_long_route_runs_over_pages_in_readable_type(show, crowded):
    with pdfplumber.open(io.BytesIO(show(crowded).pdf(format="A4"))) as pdf:
        vans = [re.search(r"Vehicle (\d)", page.extract_text())[1] for page in pdf.pages]
        assert vans[-7:] == list("1234567") and set(vans[:-7]) == {"0"} and 9 <= len(vans) <= 13
        assert min(char["size"] for page in pdf.pages for char in page.chars) >= 9


def test_another_plan_says_who_moves_and_prints_with_a_mark(show, small):
    run = dvrp.solve(small, 3, clairvoyant=True, seed=1, evaluations=2000)
    page, era = show(run), run.eras[0]
    assert not page.locator("tr.past").count()
    owners = [{id: k for k, own in enumerate(plan.tours) for id in own} for plan in era.front]
    chosen = owners[era.chosen]
    index, id = next(
        (i, id) for i, own in enumerate(owners) for id in own if chosen.get(id, own[id]) != own[id]
    )
    page.goto(f"{page.url.split('#')[0]}#era=0&plan={index}")
    page.reload()
    moves = rf"Moves from Vehicle {chosen[id]} to Vehicle {owners[index][id]} \(\d+\): .*\b{id}\b"
    assert re.search(moves, page.inner_text("#difference"))
    with pdfplumber.open(io.BytesIO(page.pdf())) as pdf:
        assert all("which was not chosen" in page.extract_text() for page in pdf.pages)


def test_the_makespan_is_when_a_vehicle_that_waits_is_back(show, line):
    page = show(dvrp.solve(line, shift_end=100))
    page.locator("#era").fill("0")
    assert "makespan 100 (20 without waiting for more orders)" in page.inner_text("#plan")

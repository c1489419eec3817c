"""A whole day in Chromium, with the board, two drivers' phones and a customer's page."""

import re

import pytest

from deap_dvrp._dispatch.storage.record import read_run

from .running import send, served

EVIL = "</script><img src=x onerror=alert(1)>"
ORDERS = f"""id,type,lat,lon,Address,Notes,window,service_time,delivery (kg),vehicle
yard,depot,48,16,,,,,,
a,,48.01,16,1 North Road,{EVIL},,5,10,red
b,,48.02,16,2 North Road,,08:00-09:00,5,20,red
c,,48.03,16,3 North Road,,,5,30,red
x,,47.99,16,1 South Road,,,5,1,blue
y,,47.98,16,2 South Road,,,5,2,blue
piano,,47.98,16.01,,,,5,900,
"""


@pytest.fixture
def screen(browser):
    contexts, problems = [], []

    def opened(address, width):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda own: "//127.0.0.1:" in own.url or problems.append(own.url))
        page.on(
            "dialog", lambda own: own.accept() if own.type == "confirm" else problems.append(own)
        )
        page.goto(str(address))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not problems


def shows(page, selector, text):
    page.locator(selector).filter(has_text=text).first.wait_for()


def submit(board, form, button, **fields):
    board.locator(f"details:has(#{form})").evaluate("box => box.open = true")
    for name, value in fields.items():
        field = board.locator(f"#{form} [name={name}]")
        field.select_option(value) if name == "vehicle" else field.fill(value)
    board.locator(f"#{form}").get_by_role("button", name=button).click()


def tap(phone, stop, button):
    shows(phone, "#next h2", re.compile(f"{stop}$"))
    phone.wait_for_function("() => performance.now() - tappedAt > 700")
    phone.get_by_role("button", name=button, exact=True).click()


def plan_and_commit(board):
    board.click("#make-plan")
    shows(board, "#map-title", "not yet committed")
    board.click("#commit")
    shows(board, "#answer", "The plan is committed")


def test_a_whole_day_on_every_screen(screen, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "fleet.csv").write_text("id,capacity (kg),shift_start\nred,99,08:10\nblue,99,08:10")
    flags = [tmp_path / "orders.csv", "--fleet", tmp_path / "fleet.csv", "--speed", "20km/h"]
    flags += ["--day-start", "08:00", "--clock-at", "08:00", "--state", tmp_path / "state"]
    with served(*flags, token="right") as client:
        board, links = screen(client.base_url, 1280), client.get("/links").json()
        for token, selector, text in ("wrong", "#wrong", "is wrong"), ("right", "#unseen", "(6)"):
            board.fill("[name=token]", token)
            board.get_by_role("button", name="Sign in").click()
            shows(board, selector, text)
        plan_and_commit(board)
        shows(board, "#left", "split it into 10 orders")
        send(client, "commit", plan={"red": ["a", "b", "c"], "blue": ["x", "y"]})
        red, blue = (
            screen(client.base_url.join(links["drivers"][id]), 360) for id in ("red", "blue")
        )
        customer = screen(client.base_url.join(links["customers"]["c"]), 360)
        shows(red, "#load", "Load 60 kg for stops 1 to 3")
        shows(red, "#next", EVIL)
        assert red.locator("#next a").get_attribute("href").startswith("geo:48.01,16")
        shows(customer, "#expected", re.compile("between 08:25 and 08:(35|40)"))
        assert client.get(f"{links['customers']['c']}/day").json().keys() == {"id", "text"}

        submit(board, "order", "Quote", id="new", where="47.97, 16", demand="4", address=EVIL)
        shows(board, "#answer", "It fits on blue")
        submit(board, "order", "Add the order")
        shows(board, "#unseen", "new")
        submit(board, "assign", "Move it", id="new", vehicle="blue")
        shows(blue, "#later", EVIL)

        send(client, "arrived", vehicle="red", id="a", now="08:14")
        submit(board, "trouble", "Mark the delay", vehicle="red", until="09:10")
        shows(board, "#risks", re.compile(r"b on red at 09:13, 13 min late"))
        shows(customer, "#expected", re.compile("between 09:(15|20) and 09:(25|30)"))
        blue.context.set_offline(True)
        tap(blue, "x", "Arrived")
        tap(blue, "x", "Nobody in")
        shows(blue, "#kept", "2 taps wait")
        shows(blue, "#lost", "no signal")
        tapped = blue.evaluate("taps().map(({ now }) => now)")
        send(client, "finished", vehicle="red", id="a", now="09:10")
        shows(red, "#next h2", "2. b")

    shows(board, "#lost", "The server does not answer")
    tap(red, "b", "Done")
    with served(*flags, token="right", port=client.base_url.port) as client:
        blue.context.set_offline(False)
        for page in board, red, blue:
            page.locator("#lost").wait_for(state="hidden")
        shows(board, "#events", "blue fails at x")
        plan_and_commit(board)
        tap(red, "c", "Done")
        for _ in "y", "new":
            tap(blue, blue.inner_text("#next h2").split()[-1], "Done")
        for phone in red, blue:
            tap(phone, "yard", "Arrived")
            shows(phone, "#next", "no further stops")
            phone.locator("#kept").wait_for(state="hidden")
            assert phone.locator("#refused").is_hidden() and not phone.locator("img").count()
        shows(customer, "#expected", "Your visit is done")
        shows(board, "#summary", "5 served, 1 failed, 1 left out")
        run = read_run(tmp_path / "state")
        stored = [[stop.id for stop in route if stop.arrive] for route in run.routes]
        sheets = board.locator("#stops article").all()
        assert [sheet.locator("td.id").all_text_contents() for sheet in sheets] == stored
        assert not board.locator("img").count()
        submit(board, "trouble", "It has broken down", vehicle="red")
        shows(board, "#answer", "red has broken down")
    assert run.statuses == dict.fromkeys([*"abcy", "new"], "served") | {
        "x": "failed",
        "piano": "stranded",
    }
    assert [event.kind for event in run.events if event.id == "x"] == ["arrived", "failed"]
    visit = next(stop for stop in run.routes[1] if stop.id == "x")
    assert [visit.arrive, visit.done] == pytest.approx(tapped) and tapped[1] < 20


def test_a_changed_load_a_silent_van_and_a_second_try(screen, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "fleet.csv").write_text("id,capacity (kg),shift_start\nred,99,08:10\nblue,99,08:10")
    flags = [tmp_path / "orders.csv", "--fleet", tmp_path / "fleet.csv", "--speed", "20km/h"]
    flags += ["--day-start", "08:00", "--clock-at", "08:00", "--state", tmp_path / "state"]
    with served(*flags) as client:
        send(client, "commit", plan={"red": ["a", "b", "c"], "blue": ["x", "y"]})
        board, links = screen(client.base_url, 1280), client.get("/links").json()
        red = screen(client.base_url.join(links["drivers"]["red"]), 360)
        shows(red, "#load", "Load 60 kg")
        assert red.locator("#reloaded").is_hidden()
        submit(board, "reopen", "Cancel it", id="b")
        shows(board, "#answer", "b is cancelled")
        red.reload()
        shows(red, "#reloaded", re.compile(r"^Your load has changed. Leave behind: b[^;]*$"))
        red.click("#seen")
        assert red.locator("#reloaded").is_hidden()
        send(client, "failed", vehicle="red", id="a", now="08:15")
        shows(board, "#given-up", "(1): a")
        shows(board, "#silent", "No word yet from blue.")
        submit(board, "reopen", "Try it again", id="a", **{"from": "09:00"})
        shows(board, "#answer", "a is open again")
        assert send(client, "status")["statuses"]["a"] == "planned"

"""The dashboard in Chromium, against the real server."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.server import Server, serving

BUY, SELL = 1, 2
OPTION = "XYZ270115C00050000"
MARKUP = "<img src=x onerror=alert(1)>"
CONFIG = f"""
[clock]
mode = "manual"
start = 2027-01-04T09:00:00

[market]
auto_list = true

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "{OPTION}"
rulebook = "bzx"
"""
shared_server = serving(CONFIG)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def visit(browser):
    """Every test is also a check for script errors, policy violations and calls to other hosts."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    trouble, visited = [], []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    page.on("console", lambda line: "Failed to load" in line.text or trouble.append(line.text))
    page.on("request", lambda call: call.url.startswith(visited[0]) or trouble.append(call.url))

    def open_page(server):
        visited.append(server.url)
        page.goto(server.url)
        return page

    yield open_page
    page.close()
    assert trouble == []


@pytest.fixture
def page(visit, server):
    page = visit(server)
    expect(page.locator("#link")).to_have_text("Live")
    return page


def rows(page, table, text=None):
    return page.locator(f"#{table} .rows .row", has_text=text)


def use(page, key, **values):
    """Opens a control by its key, fills it in and submits it."""
    page.keyboard.press(key)
    for name, value in values.items():
        field = page.locator(f"dialog [name={name}]")
        choice = field.evaluate("node => node.tagName") == "SELECT"
        field.select_option(value) if choice else field.fill(value)
    page.keyboard.press("Enter")


def done(page, key, **values):
    use(page, key, **values)
    expect(page.locator("dialog")).to_be_hidden()


def test_an_opening_is_staged_from_the_keyboard(page, server):
    for panel, words in (("sessions", str(server.port)), ("messages", "No FIX messages yet")):
        expect(page.locator(f"#{panel} .empty")).to_contain_text(words)
    page.keyboard.press("1")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#symbol")).to_have_text(OPTION)
    expect(rows(page, "instruments", OPTION)).to_contain_text("AWAITING_BELL")

    done(page, "a", bid="1.00", ask="1.10")
    done(page, "n", side="buy", quantity="30", price="1.08")
    done(page, "n", side="sell", quantity="10", price="1.02")
    expect(page.locator("#auction dd")).to_have_text(["1.05", "10", "20 buy"])

    page.keyboard.press(">")
    expect(page.locator("#clock")).to_have_text("09:30:00.000")
    expect(page.locator("#waiting")).to_contain_text("opens on the first trade in XYZ")
    done(page, "p", price="50.00")
    expect(page.locator("#phase")).to_have_text("open")
    expect(rows(page, "trades").locator("span")).to_have_text(["09:30:00", "1.05", "10", "A"])
    expect(page.get_by_role("img", name=f"{OPTION} last traded at 1.05")).to_be_visible()

    for key, phase in (("h", "halted"), ("r", "open"), ("q", "queuing"), ("o", "open")):
        done(page, key)
        expect(page.locator("#phase")).to_have_text(phase)
    done(page, "c")
    assert server.instrument(OPTION)["phase"] == "closed"


def test_a_refused_control_says_why_and_keeps_what_was_typed(page, server):
    expect(page.get_by_role("button", name="Resume…")).to_be_disabled()
    for key in "fxsi":
        page.keyboard.press(key)
    expect(page.locator("#notice")).to_have_text("Inject a fault does not apply now.")

    use(page, "n", quantity="100", price="10.001")
    expect(page.locator("dialog [role=alert]")).to_contain_text("OFF_TICK: the price 10.001")
    expect(page.locator("dialog [name=price]")).to_have_value("10.001")
    page.locator("dialog [name=quantity]").fill("")
    page.locator("dialog [name=price]").press("Enter")
    expect(page.locator("dialog [role=alert]")).to_have_text("Quantity: it is required")
    expect(page.locator("dialog [name=quantity]")).to_be_focused()
    page.keyboard.press("Escape")

    use(page, "t", set="08:00")
    expect(page.locator("dialog [role=alert]")).to_contain_text("only moves forwards")
    assert server.instrument("XYZ")["orders"] == []


def test_a_clients_order_from_its_message_to_its_story_and_its_fill(page, server, connect, dial):
    server.post("/api/market/XYZ/quote", bid="9.98", ask="10.01", ask_size=700)
    dial(server, "OLD", "FIX.4.0").send_logon()
    a = connect()
    a.rest("ord-1", BUY, 100, "10.03")
    a.expect("150=D")

    def cells(table, text):
        return rows(page, table, text).locator("span")

    expect(cells("sessions", "logged on")).to_have_text(["A", "4.4", "logged on", "3", "4"])
    expect(rows(page, "sessions", "OLD")).to_contain_text("WRONG_VERSION")
    expect(cells("ladder", "10.01")).to_have_text(["", "100", "", "10.01", "", "", "700"])
    expect(cells("ladder", "10.00")).to_have_text(["", "", "100", "10.00", "", "", ""])

    page.keyboard.press("5")
    page.keyboard.press("/")
    page.keyboard.type("ExecType=Restated")
    expect(rows(page, "messages")).to_have_text([re.compile("ord-1restated: buy 100 XYZ.*SLID")])
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#detail .fields")).to_contain_text("54Side1 BUY")
    page.keyboard.press("Enter")
    expect(page.locator("#detail li b")).to_have_text(["Accepted", "Repriced", "Now"])
    expect(page.locator("#detail")).to_contain_text("would lock or cross the away offer 10.01")

    done(page, "f", quantity="40")
    a.expect("150=F|32=40|31=10.01")
    page.get_by_role("button", name="Bust…").click()
    page.keyboard.press("Enter")
    a.expect("150=H")
    expect(rows(page, "trades")).to_contain_text("B")
    done(page, "x")
    a.expect("150=4")

    done(page, "i", kind="reject", count="2")
    expect(rows(page, "sessions", "logged on")).to_contain_text("Armed: reject \xd72")
    done(page, "#", next_out="50")
    a.order("ord-2", SELL, 1, "20.00")
    a.expect("150=8|34=50")


def test_clients_text_stays_text(page, server, dial):
    hostile = dial(server, MARKUP).logon()
    # In UTF-8, a mark that turns the text after it right to left; then a byte that is not UTF-8.
    hostile.rest(f"{MARKUP}\xe2\x80\xae\xe9", BUY, 1, "1.00", f"58={MARKUP}", symbol="<b>X</b>")
    hostile.order(f"{MARKUP}\xe2\x80\xae\xe9", BUY, 1, "1.00")
    hostile.drain()
    dial(server, "<i>NO</i>", "<u>").send_logon()
    shown = f"{MARKUP}\\u202e\xe9"

    rows(page, "instruments", "<b>X</b>").click()
    expect(page.locator("#symbol")).to_have_text("<b>X</b>")
    for key, table, text in (
        ("4", "sessions", "<i>NO</i>"),
        ("4", "sessions", MARKUP),
        ("5", "messages", f"{shown}buy 1 <b>X</b>"),
        ("7", "findings", "REUSED_CL_ORD_ID"),
        ("6", "orders", shown),
    ):
        page.keyboard.press(key)
        rows(page, table, text).click()
        expect(page.locator("#detail")).to_contain_text(text if key == "4" else shown)
        assert page.locator("main :is(img, i, u), main b:text-is('X')").count() == 0

    done(page, "h")
    assert server.instrument("<b>X</b>")["phase"] == "halted"
    done(page, "i", kind="logout")
    hostile.expect("35=5")


def test_a_hidden_tab_asks_for_nothing_and_keeps_little(page, server, connect):
    a = connect()
    hide = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.clock.install()
    page.evaluate(hide, True)
    # For a round that was under way.
    page.wait_for_timeout(700)
    calls = []
    page.on("request", lambda call: calls.append(call.url))
    for n in range(300):
        a.order(f"n{n}", BUY, 1, "1.00")
    a.drain()
    page.clock.run_for(600_000)
    assert [url for url in calls if "/api/dashboard?" in url] == []

    page.evaluate(hide, False)
    expect(rows(page, "messages", "n299")).to_have_count(2)
    expect(rows(page, "messages")).to_have_count(100)
    for expected in (200, 300):
        page.get_by_role("button", name="Older").click()
        expect(rows(page, "messages")).to_have_count(expected)
    page.get_by_role("button", name="Older").click()
    expect(rows(page, "messages", "n299")).to_have_count(0)
    expect(rows(page, "messages")).to_have_count(300)


def test_it_asks_for_the_token_and_outlives_a_restart(visit, launch, dial, tmp_path):
    config = CONFIG.replace("auto_list", "simulate") + '[control]\ntoken = "sesame"\n'
    first = Server(tmp_path, config)
    try:
        dial(first, "BEFORE").logon()
        assert first.http.get("/api/dashboard").status_code == 401
        page = visit(first)
        page.locator("dialog [name=token]").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("dialog [role=alert]")).to_have_text("that is not the token")
        page.locator("dialog [name=token]").fill("sesame")
        page.keyboard.press("Enter")
        expect(rows(page, "messages", "BEFORE")).to_have_count(2)
        page.keyboard.press(",")
        expect(rows(page, "trades").nth(10)).to_be_visible()
        page.keyboard.press("s")
        expect(page.locator("#simulation")).to_contain_text("paused")
    finally:
        first.stop()
    expect(page.locator("#link")).to_have_text("Disconnected")
    expect(page.locator("#outage")).to_contain_text("not answering")

    second = launch(config, "--control-port", first.url.rpartition(":")[2])
    dial(second, "AFTER").logon()
    expect(rows(page, "messages")).to_have_text([re.compile("AFTER")] * 2)
    expect(page.locator("#outage")).to_be_hidden()
    expect(page.locator("#address")).to_contain_text(str(second.port))
    expect(page.locator("#simulation")).to_have_text("Pause simulation")
    assert rows(page, "trades").count() <= 2


def test_a_reset_clears_the_page_and_it_fits_the_screen(page, server, connect):
    connect().rest("ord-1", BUY, 100, "10.00", symbol="GONE")
    rows(page, "instruments", "GONE").click()
    rows(page, "messages", "NewOrderSingle").dblclick()
    expect(page.locator("#detail")).to_contain_text("first by price and time")
    for width, height in ((1280, 720), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        assert page.evaluate(size) == [width, height]
    spills = "[...document.querySelectorAll('html, section, .row')].filter(node =>"
    spills += " node.scrollWidth > node.clientWidth).map(node => node.id || node.tagName)"
    for width in (1200, 1199, 940, 780, 620):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate(spills) == [], width

    page.get_by_role("button", name="Reset…").click()
    page.get_by_role("button", name="Reset", exact=True).click()
    expect(page.locator("#symbol")).to_have_text("XYZ")
    expect(rows(page, "messages")).to_have_count(0)
    expect(page.locator("#detail")).to_contain_text("Select a message")

"""The explorer and its servers: reloads, restarts, lost connections, and services on loopback."""

import re
import threading
from urllib.parse import urlsplit

import explorer_support as support
import mirror_support
import numpy as np
import psutil
import pytest
from explorer_support import Screen

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = support.BROWSER_MARKS
NAME = r"<img src=x onerror=alert(1)> $\oops$"
TWO_EXPLORERS = f"""
import pathlib, time
import ipywidgets
import horizonkit as hk
from horizonkit.terrain import MemoryDem

class Slow(MemoryDem):
    def around(self, lat, lon, range_m, progress=None):
        if lat == 36.6:
            progress("Downloading 2 tiles", 1, 2)
            while not pathlib.Path("go").exists():
                time.sleep(0.05)
        return super().around(lat, lon, range_m)

dem = Slow(*hk.open_dem("sample").grids(36.59, -84.25, 1000), name="slow terrain")
one = hk.explore(dem="sample")
one.site_map.map.center = [36.59, 360 - 84.25]  # as after a drag round the world
ipywidgets.Tab(
    [one, hk.explore(hk.Site(36.59, -84.25, name={NAME!r}), dem=dem)],
    titles=["One", "Two"],
)
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with support.lab_server(tmp_path_factory.mktemp("lab")) as server:
        yield server


def do_some_work(screen):
    screen.go_to("Sample terrain")
    screen.go_to("36.62, -84.3")
    screen.settled(lambda: screen.press("Moon"))
    screen.canvas.press("ArrowLeft")
    view = screen.view
    screen.tab("Sites")
    screen.settled(lambda: screen.press("Pin this horizon"))
    return view


def expect_the_work(page, view):
    screen = Screen(page)
    expect(screen.find(".hk-kept")).to_be_visible()
    expect(screen.find("h3")).to_have_text("36.62000° N, 84.30000° W")
    expect(screen.find(".hk-state")).to_contain_text("Moon")
    expect(screen.find(".hk-footer")).to_contain_text("Traced from")
    screen.wait_for_view(f"Math.abs(azimuth - {view['azimuth']}) < 1e-6")
    assert screen.view == pytest.approx(view)
    return screen


def expect_no_connection(screen):
    expect(screen.find(".hk-lost")).to_contain_text("nothing here will change")
    expect(screen.find(".hk-body")).to_have_js_property("inert", True)


def test_reloads_of_the_app_leave_one_kernel_and_the_same_view(browser, tmp_path):
    with support.app_server(tmp_path) as app, support.guarded_page(browser) as page:
        page.goto(app.address)
        view = do_some_work(Screen(page))
        for _ in range(3):
            page.reload()
            page.locator(".hk-kept").wait_for()
        screen = expect_the_work(page, view)
        support.wait_until(lambda: len(app.kernels()) == 1, within_s=30)  # culling takes 60
        screen.press("Start afresh")
        expect(screen.find("h3")).to_have_text("Maes Howe")
        app.process.terminate()
        expect_no_connection(screen)


def test_in_jupyterlab_the_view_outlasts_a_reload_and_a_restart(browser, lab):
    with support.guarded_page(browser) as page:
        page.goto(lab.address)
        view = do_some_work(Screen(page))
        page.reload()
        expect_the_work(page, view).root.evaluate("(root) => root.classList.add('before')")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        page.locator(".hk-explorer:not(.before)").wait_for()
        screen = expect_the_work(page, view)
        expect(screen.map).to_be_in_viewport(ratio=0.99)
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        expect_no_connection(screen)


def test_two_explorers_a_repeated_world_a_hidden_tab_and_a_slow_download(browser, lab):
    support.write_notebook(lab.folder / "two.ipynb", TWO_EXPLORERS)
    with support.guarded_page(browser) as page:
        support.run_notebook(page, lab.notebook("two.ipynb"))
        first = Screen(page)
        first.settled(lambda: first.click_map(0, 0))
        expect(heading := first.find("h3")).to_have_text(re.compile(r"36\.5\d+° N, 84\.2\d+° W"))
        expect(first.find(".hk-site")).to_be_in_viewport()
        before = heading.inner_text(), first.number("Pressure").input_value()

        page.get_by_role("tab", name="Two", exact=True).click()
        second = Screen(page, 1)
        expect(second.find("h3")).to_have_text(NAME)
        expect(second.find("h3 img, h3 mjx-container")).to_have_count(0)
        page.wait_for_function(  # a map that is still grey has the size it had while hidden
            """(map) => {
                const [all, site, relief] = [map, ...[".hk-site", ".leaflet-relief-pane img"]
                    .map((part) => map.querySelector(part))].map((e) => e?.getBoundingClientRect());
                const centred = Math.abs(site.x + 9 - all.x - all.width / 2) < 3;
                return centred && relief?.width > all.width;
            }""",
            arg=second.map.element_handle(),
        )

        second.find_place("36.6, -84.3")
        expect(second.find(".hk-progress")).to_contain_text("Downloading 2 tiles")
        second.settled(lambda: second.slide("Pressure", 800), idle=False)
        second.find_place("36.55, -84.2")
        expect(second.find("h3")).to_have_text("36.55000° N, 84.20000° W")
        (lab.folder / "go").touch()
        second.settled(lambda: second.slide("Pressure", 810))
        expect(second.find("h3")).to_have_text("36.55000° N, 84.20000° W")
        expect(second.find(".hk-progress")).to_have_count(0)
        page.get_by_role("tab", name="One", exact=True).click()
        assert (heading.inner_text(), first.number("Pressure").input_value()) == before


def test_online_a_name_is_looked_up_and_the_near_skyline_comes_first(
    browser, tmp_path, monkeypatch, nominatim
):
    def hills(lat, lon):
        return 500 + 100 * np.sin(60 * lat) * np.sin(60 * lon) + 3500 * (lon > 8.3)

    def held_back(path, body=mirror_support.Services.body):
        if "E008" in path:
            assert far_land.wait(support.PATIENCE_S)
        return body(mirror, path)

    far_land = threading.Event()
    nominatim.body = '[{"display_name": "Niesen, Bern", "lat": "46.5", "lon": "7.3"}]'
    with mirror_support.mirrored(monkeypatch, tmp_path / "cache") as mirror:
        mirror.like_s3(hills, {(46, 7), (46, 8)})
        mirror.body = held_back
        tiles = f"http://127.0.0.1:{nominatim.server_port}/tiles/{{z}}/{{x}}/{{y}}.png"
        online = {"HORIZONKIT_OFFLINE": "0", "HORIZONKIT_MAP_TILES": tiles}
        with (
            support.app_server(tmp_path, "--theme", "dark", **online) as app,
            support.guarded_page(browser) as page,
        ):
            page.goto(app.address)
            screen = Screen(page)
            expect(screen.root).to_have_css("color-scheme", "dark")
            expect_private(app, page)
            screen.box("Find a place").press_sequentially("Niesen")
            assert not mirror.requests
            screen.box("Find a place").press("Enter")
            expect(screen.find(".hk-finder")).to_contain_text("OpenStreetMap contributors")
            assert sum("/search" in path for _, path, _ in nominatim.heard) == 1
            screen.root.get_by_role("option", name="Niesen").click()
            expect(screen.find(".hk-caption")).to_contain_text("Provisional")
            expect(screen.find("h3")).to_have_text("Niesen")
            screen.settled(lambda: screen.slide("Pressure", 800), idle=False)
            sessions = tmp_path / "cache" / "explorer" / "sessions"
            saved = '"pressure_hpa": 800'
            support.wait_until(lambda: any(saved in p.read_text() for p in sessions.glob("*.json")))
            page.reload()
            screen = Screen(page)
            expect(screen.find(".hk-caption")).to_contain_text("Provisional")
            far_land.set()
            expect(screen.root).not_to_contain_text("Provisional")
            expect(screen.number("Pressure")).to_have_value("800")
            assert any("/tiles/" in path for _, path, _ in nominatim.heard)


def expect_private(app, page):
    """It shows no code, and answers only this computer, at an address with a token."""
    assert "import" not in page.locator("body").inner_text()
    assert urlsplit(app.address).hostname == "127.0.0.1" and "token=" in app.address
    sockets = psutil.Process(app.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert (app.folder / "opened").read_text() == app.address

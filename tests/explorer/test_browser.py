"""The explorer in real JupyterLab and Voilà, on the sample terrain and the saved horizons."""

import re
import zipfile
from urllib.parse import urlsplit

import explorer_support as support
import numpy as np
import psutil
import pytest
from explorer_support import Screen

import horizonkit as hk
from horizonkit.explorer.gallery import SAMPLE

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = [
    pytest.mark.browser,
    pytest.mark.skipif(not support.find_chromium(), reason="needs chromium or HORIZONKIT_CHROMIUM"),
]
DAY = "1999-01-11"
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
def browser():
    with support.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    support.write_notebook(folder / "two.ipynb", TWO_EXPLORERS)
    with support.lab_server(folder) as address:
        yield folder, address


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    with support.app_server(folder) as address:
        yield folder, address


@pytest.fixture(scope="module", params=["JupyterLab", "Voilà"])
def opened(request, browser):
    """One page for each host, as a newcomer opens it."""
    with support.guarded_page(browser) as page:
        if request.param == "Voilà":
            page.goto(request.getfixturevalue("app")[1])
        else:
            support.open_notebook(page, request.getfixturevalue("lab")[1]("01-explore.ipynb"))
            page.locator(".jp-CodeCell .cm-content").first.click()
            page.keyboard.press("Shift+Enter")
        screen = Screen(page)
        expect(screen.find("h3")).to_have_text("Maes Howe")
        yield screen


@pytest.fixture
def screen(opened):
    """That page, put back to Maes Howe's sunset."""
    opened.tab("Sun & air")
    opened.tab("Day")
    opened.settled(lambda: opened.pick("Maes Howe, Orkney"))
    opened.settled(lambda: opened.press("Standard"))
    opened.press("Sunset")
    return opened


@pytest.fixture(scope="module")
def maes_howe():
    return hk.cases.saved_horizon("Maes Howe")


def degrees(value):
    return f"{value:z.2f}°".replace("-", "−")


def expect_events(screen, events):
    cells = [[e.clock.replace(" time", ""), degrees(e.azimuth_deg)] for e in events]
    rows = screen.find(".widget-html:visible tr:has(td)")
    expect(rows).to_contain_text([re.compile(".*".join(map(re.escape, row))) for row in cells])


def expect_reading(screen, horizon, azimuth_deg):
    """Points at the skyline, and holds the numbers shown against the library's."""
    screen.canvas.hover(position=screen.at(azimuth_deg))
    readout = screen.find(".hk-readout")
    expect(readout).to_contain_text(f"Azimuth {azimuth_deg:.1f}°")
    text = readout.inner_text().replace("−", "-")
    numbers = re.search(r"altitude (\S+)°.*declination (\S+)° · (\S+) km", text).groups()
    km = horizon.interpolate(horizon.distance_km, azimuth_deg)
    assert float(numbers[0]) == pytest.approx(horizon.altitude_at(azimuth_deg), abs=0.0051)
    assert float(numbers[2]) == pytest.approx(km, abs=0.051)
    assert float(numbers[1]) == pytest.approx(horizon.declination_at(azimuth_deg), abs=0.0051)


def column(screen, azimuth_deg):
    """The altitude and the colour of each pixel above an azimuth."""
    view = screen.view
    read = "(c, x) => [...c.getContext('2d').getImageData(x, 0, 1, c.height - 24).data]"
    rgb = np.reshape(screen.canvas.evaluate(read, screen.at(azimuth_deg)["x"]), (-1, 4))[:, :3]
    return view["altitude"] + view["tall"] * (0.5 - (np.arange(len(rgb)) + 0.5) / len(rgb)), rgb


def expect_painted(screen, horizon, azimuth_deg):
    """Dark land gives way to bright sky within three pixels of the library's skyline."""
    altitude, rgb = column(screen, azimuth_deg)
    height = (altitude - horizon.altitude_at(azimuth_deg)) / (altitude[0] - altitude[1])
    assert np.median(rgb[(height > 2) & (height < 6), 0]) > 160
    assert np.median(rgb[(height < -2) & (height > -6), 0]) < 140


def test_it_opens_on_the_reappearing_sun_within_one_laptop_screen(screen, maes_howe):
    expect_events(screen, hk.sun_events(maes_howe, DAY))
    expect(screen.find(".hk-state")).to_have_text("Sun in view")
    expect(screen.find(".hk-stretch")).to_have_text("True shape")
    expect(screen.find(".leaflet-relief-pane img")).to_be_visible()
    for azimuth in (217, 220, 228):
        expect_painted(screen, maes_howe, azimuth)
    screen.root.evaluate("(root) => root.scrollIntoView({block: 'center'})")
    for part in (screen.find("h3"), screen.canvas, screen.map, screen.slider("dT/dz")):
        expect(part).to_be_in_viewport(ratio=0.99)


def test_a_click_and_the_sliders_change_the_numbers_as_the_library_says(screen):
    screen.settled(lambda: screen.pick("Sample terrain, Tennessee"))
    screen.settled(lambda: screen.click_map(30, -25))
    site = hk.Site.parse(screen.find("h3").inner_text())
    assert site.lat > SAMPLE.site.lat and site.lon > SAMPLE.site.lon
    screen.settled(lambda: screen.slide("Pressure", 700))
    screen.settled(lambda: screen.slide("Temperature", -20))
    handle, beyond = screen.slider("dT/dz").get_by_role("slider"), screen.find("h4:visible")
    screen.settled(lambda: handle.drag_to(beyond, steps=12))
    horizon = hk.compute_horizon("sample", site, hk.Atmosphere(700, -20, 60), warn=False)
    expect(screen.find(".hk-kappa")).to_contain_text(
        f"{horizon.atmosphere.kappa_arcsec_per_km:.2f}"
    )
    expect_events(screen, events := hk.sun_events(horizon, "2025-12-21"))
    screen.press("Sunrise")
    expect_reading(screen, horizon, round(events[0].azimuth_deg + 2, 1))


def test_dragging_the_marker_moves_the_site_and_an_error_brings_it_back(screen):
    screen.settled(lambda: screen.pick("Sample terrain, Tennessee"))
    marker, box = screen.find(".hk-site"), screen.map.bounding_box()
    target = {"x": box["width"] / 2 - 40, "y": box["height"] / 2 + 30}
    screen.settled(lambda: marker.drag_to(screen.map, target_position=target, steps=5))
    heading = screen.find("h3").inner_text()
    on_map = """(marker) => {  // not in the window, since the notebook may scroll
        const [a, b] = [marker, marker.closest(".leaflet-container")]
            .map((part) => part.getBoundingClientRect());
        return [a.x - b.x, a.y - b.y];
    }"""
    site, before = hk.Site.parse(heading), marker.evaluate(on_map)
    assert site.lat < SAMPLE.site.lat and site.lon < SAMPLE.site.lon
    screen.go_to("40, -3")
    expect(screen.root.get_by_role("alert")).to_contain_text(f"Still showing {heading}")
    assert marker.evaluate(on_map) == pytest.approx(before, abs=1.5)
    screen.press("×")
    expect(screen.root.get_by_role("alert")).to_have_count(0)


def test_play_hides_the_sun_behind_ward_hill_and_brings_it_back(screen):
    state = screen.find(".hk-state")
    state.evaluate(
        """(state) => new MutationObserver(() => {
            if (seen.at(-1) !== state.textContent) seen.push(state.textContent);
        }).observe(state, { childList: true }, (window.seen = []))"""
    )
    screen.type(screen.find(".hk-clock"), "15:18")
    screen.press("Play")
    screen.page.wait_for_function("seen.length >= 4")
    assert screen.page.evaluate("seen")[:4] == ["Sun in view", "Sun hidden"] * 2


def test_it_zooms_to_one_flattened_disc_at_true_shape(screen, maes_howe):
    screen.type(screen.find(".hk-clock"), "15:00")
    for _ in range(5):
        screen.canvas.press("+")
    screen.canvas.blur()
    sun = hk.sun_position(maes_howe.site, f"{DAY} 15:00", atmosphere=maes_howe.atmosphere)
    altitude, rgb = column(screen, sun.azimuth_deg)
    lit, rim = altitude[(rgb == (255, 184, 31)).all(axis=1)], sun.outline()[1]
    assert (lit.min(), lit.max()) == pytest.approx((rim.min(), rim.max()), abs=0.01)
    for _ in range(6):
        screen.canvas.press("+")
    view, box = screen.view, screen.canvas.bounding_box()
    assert view["span"] < 0.6
    assert view["span"] / view["tall"] == pytest.approx(box["width"] / (box["height"] - 24), 0.01)


def test_it_pans_across_north(screen, maes_howe):
    screen.press("360°")
    expect(screen.find(".hk-stretch")).to_contain_text("Heights ×")
    for shape in ("True shape", re.compile("Heights")):
        screen.find(".hk-stretch").click()
        expect(screen.find(".hk-stretch")).to_have_text(shape)
    start, end = screen.at(300), screen.at(120)
    screen.canvas.drag_to(screen.canvas, source_position=start, target_position=end, steps=4)
    assert abs((screen.view["azimuth"] + 180) % 360 - 180) < 1
    screen.canvas.hover(position=screen.at(0))
    screen.page.mouse.wheel(0, -1400)
    expect(screen.find(".hk-stretch")).to_have_text("True shape")
    for azimuth in (357.0, 3.0):
        expect_painted(screen, maes_howe, azimuth)
    expect_reading(screen, maes_howe, 359.9)


def test_the_skyline_leads_to_the_map_and_to_a_profile(screen, maes_howe):
    expect_reading(screen, maes_howe, 219.0)
    expect(screen.find("path[stroke='#ffffff']")).to_have_attribute("fill-opacity", "1")
    screen.canvas.click(position=screen.at(219))
    expect(screen.find(".hk-chart")).to_be_visible()
    expect(screen.find("h4:visible")).to_contain_text(degrees(maes_howe.altitude_at(219)))
    screen.canvas.press("Escape")
    expect(screen.find(".hk-chart")).to_be_hidden()


def test_files_go_out_and_a_survey_comes_in(screen, maes_howe):
    def download(name):
        with screen.page.expect_download() as started:
            screen.press(name)
        return started.value

    screen.tab("Save")
    assert download("Figure (PNG)").path().read_bytes().startswith(b"\x89PNG")
    assert any(
        "landscape.ini" in n for n in zipfile.ZipFile(download("Stellarium").path()).namelist()
    )
    screen.tab("Compare")
    rows = "".join(f"{a},{maes_howe.altitude_at(a) + 0.1:.4f}\n" for a in range(215, 225))
    with screen.page.expect_file_chooser() as chooser:
        screen.find(".widget-upload").click()
    chooser.value.set_files({"name": "a.csv", "mimeType": "", "buffer": f"az,alt\n{rows}".encode()})
    expect(screen.root).to_contain_text("10 readings: bias −0.100°")
    screen.settled(lambda: screen.press("Pin this horizon"))
    expect(screen.find(".hk-key")).to_contain_text("Pinned Survey", use_inner_text=True)
    screen.settled(lambda: screen.press("Clear"))


def test_an_event_map_is_computed_shown_and_downloaded(screen):
    screen.settled(lambda: screen.pick("Sample terrain, Tennessee"))
    screen.tab("Event map")
    screen.root.get_by_label("Observers").select_option("10 × 10")
    screen.press("Compute")
    expect(screen.find(".hk-legend")).to_contain_text("21 December 2025")
    expect(screen.find(".leaflet-events-pane img")).to_be_visible()
    with screen.page.expect_download() as started:
        screen.press("GeoTIFF")
    assert started.value.path().read_bytes().startswith(b"II*")
    screen.press("Clear")
    expect(screen.find(".hk-legend")).to_have_count(0)


def test_the_app_shows_no_code_and_answers_on_loopback_only(browser, app):
    folder, app = app
    assert urlsplit(app).hostname == "127.0.0.1" and "token=" in app
    sockets = [s for child in psutil.Process().children() for s in child.net_connections()]
    listening = [s.laddr for s in sockets if s.status == psutil.CONN_LISTEN]
    assert {ip for ip, port in listening if port == urlsplit(app).port} == {"127.0.0.1"}
    with support.guarded_page(browser) as page:
        page.goto(f"{app}&theme=dark")
        screen = Screen(page)
        assert "import" not in page.locator("body").inner_text()
        expect(screen.root).to_have_css("color-scheme", "dark")
        assert column(screen, 213)[1][5].mean() < 110
    assert (folder / "opened").read_text() == app


def test_two_explorers_a_repeated_world_a_hidden_tab_and_a_slow_download(browser, lab):
    folder, address = lab
    with support.guarded_page(browser) as page:
        support.run_notebook(page, address("two.ipynb"))
        first = Screen(page)
        first.settled(lambda: first.click_map(0, 0))
        expect(heading := first.find("h3")).to_have_text(re.compile(r"36\.5\d+° N, 84\.2\d+° W"))
        expect(first.find(".hk-site")).to_be_in_viewport()
        before = heading.inner_text(), first.slider("Pressure").inner_text()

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

        second.go_to("36.6, -84.3")
        expect(second.find(".hk-progress")).to_contain_text("Downloading 2 tiles")
        second.settled(lambda: second.slide("Pressure", 800), idle=False)
        second.go_to("36.55, -84.2")
        expect(second.find("h3")).to_have_text("36.55000° N, 84.20000° W")
        (folder / "go").touch()
        second.settled(lambda: second.slide("Pressure", 810))
        expect(second.find("h3")).to_have_text("36.55000° N, 84.20000° W")
        expect(second.find(".hk-progress")).to_have_count(0)
        page.get_by_role("tab", name="One", exact=True).click()
        assert (heading.inner_text(), first.slider("Pressure").inner_text()) == before

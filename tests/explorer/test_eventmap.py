import base64
import io
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from matplotlib import colormaps
from PIL import Image

import horizonkit as hk


def overlay(explorer):
    encoded = explorer.site_map.overlay.url.partition(",")[2]
    return np.array(Image.open(io.BytesIO(base64.b64decode(encoded))))


def test_a_given_map_lies_the_right_way_up_with_a_legend(sample):
    found = hk.event_map("sample", sample.horizon.site, date="2025-12-21", size_km=2, cells=2)
    sample.show_event_map(replace(found, reappearance_s=np.array([[30.0, 200], [0, np.nan]])))
    west, south, east, north = found.bounds
    np.testing.assert_allclose(sample.site_map.overlay.bounds, [[south, west], [north, east]])
    picture, ends = overlay(sample), colormaps["viridis"]([0.0, 1.0], bytes=True)
    np.testing.assert_array_equal(picture[0, [0, -1], :3], ends[:, :3])
    assert (picture[-1, 0, :3] == 255).all() and (picture[-1, -1, :3] < 100).all()
    for said in ("Sunset", "21 December 2025", "30 s", "3 min 20 s", "No return", "No data"):
        assert said in sample.site_map.legend.value
    sample.show_event_map(None)
    assert sample.site_map.overlay not in sample.site_map.map.layers
    with pytest.raises(ValueError, match="event_map"):
        sample.show_event_map("map.tif")


def test_the_control_maps_the_scene_on_show_and_offers_it(sample, monkeypatch):
    panel, files = sample.event_panel, []
    monkeypatch.setattr(sample.panorama, "download", lambda _, content: files.append(content))
    sample.controls.pressure.value = 700
    panel.cells.options, panel.cells.value, panel.event.value = [3], 3, "rise"
    panel.compute()
    assert panel.result.azimuth_deg[1, 1] == pytest.approx(sample.events[0].azimuth_deg, abs=0.01)
    panel.save.click()
    with rasterio.MemoryFile(files[0]) as memory, memory.open() as file:
        np.testing.assert_allclose(file.read(1), panel.result.azimuth_deg, atol=1e-4)


def test_without_terrain_it_says_what_it_needs(saved):
    saved.event_panel.compute()
    assert "HORIZONKIT_OFFLINE" in saved.status.error and saved.event_panel.result is None

"""An event map and a Monte Carlo on the Orkney tiles."""

from timing import DATA, Rows, seconds, show

import horizonkit as hk
from horizonkit.cases import MAES_HOWE, STENNESS


def measure() -> Rows:
    dem = hk.open_dem(DATA / "terrain50/orkney")
    day = {"date": "1999-01-11", "progress": lambda *_: None}
    hk.event_map(dem, STENNESS, cells=2, **day)
    mapped = seconds(hk.event_map, dem, STENNESS, size_km=4, cells=100, **day)
    tried = seconds(hk.horizon_trials, dem, MAES_HOWE, trials=500, **day)
    return [
        ("Event map, 100 × 100 observers, 4 km around Stenness", f"{mapped:.1f} s", "under 30 s"),
        ("500 trials at Maes Howe", f"{tried:.1f} s", "under 10 s"),
    ]


if __name__ == "__main__":
    show(measure())

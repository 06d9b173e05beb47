"""A scene to take away: as a figure, as another program's file, or as Python."""

import os
import tempfile
from dataclasses import fields
from pathlib import Path
from typing import Any

from .. import formats
from ..checks import choice
from ..formats.files import file_stem
from .scene import Scene

KINDS = {
    "png": "Figure (PNG)",
    "pdf": "Figure (PDF)",
    "svg": "Figure (SVG)",
    "csv": "Horizon (CSV)",
    "stellarium": "Stellarium",
    "kml": "Google Earth",
    "geojson": "GeoJSON",
    "pvgis": "PVGIS",
    "nina": "N.I.N.A.",
}
Framing = dict[str, Any]  # the arguments that frame `plot_sun_path`


def export(scene: Scene, kind: str, framing: Framing) -> tuple[str, bytes]:
    """(file name, content)."""
    stem = file_stem(scene.site)
    if choice(kind, "kind", tuple(KINDS)) in formats.FORMATS:
        content = formats.horizon_bytes(scene.horizon, kind, scene.events)
        return stem + formats.FORMATS[kind].suffix, content
    from matplotlib.figure import Figure

    from .. import figures

    ax = Figure(figsize=(7.1, 3.8), layout="constrained").subplots()  # pyplot would keep it alive
    figures.plot_sun_path(scene.horizon, ax=ax, **_options(scene), **framing)
    for label, other in (("Pinned", scene.pinned), ("Survey", scene.survey)):
        if other:
            limits = ax.get_ylim()
            figures.plot_horizon(other, ax, label=label, uncertainty=False).set_ylim(limits)
    with tempfile.TemporaryDirectory() as folder:
        path = figures.save(ax, Path(folder, f"{stem}.{kind}"))
        return path.name, path.read_bytes()


def _options(scene: Scene) -> dict[str, Any]:
    """The sky's arguments, less those that are at their defaults."""
    chosen = {**scene.optics, "timezone": scene.timezone}
    return scene.when | {name: to for name, to in chosen.items() if to != getattr(Scene, name)}


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _call(value: Any) -> str:
    changed = (f.name for f in fields(value) if getattr(value, f.name) != f.default)
    return f"hk.{type(value).__name__}({_arguments({n: getattr(value, n) for n in changed})})"


def _source(source: Any) -> Any:
    """`source` as plain paths and names; None if only the user's own object can stand for it."""
    if isinstance(source, list | tuple):
        parts = [_source(part) for part in source]
        return parts if all(parts) else None
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


def python(scene: Scene, framing: Framing, saved: bool) -> str:
    """The lines that give this scene's horizon, events and figure."""
    lines, air = [], _call(scene.horizon.atmosphere)
    if scene.terrain:
        source = scene.terrain.source
        if opened := _source(source or os.environ.get("HORIZONKIT_DEM") or "copernicus"):
            lines.append(f"dem = hk.open_dem({opened!r})")
        else:
            lines.append("# dem is the terrain that you gave to hk.explore")
        lines.append(f"site = {_call(scene.asked_site)}")
        lines += [f"air = {air}"] * scene.own_air
        given = "dem, site, air" if scene.own_air else "dem, site"
        lines.append(f"horizon = hk.compute_horizon({given}, max_distance_km={scene.range_km:g})")
    else:
        if saved:
            lines.append(f"horizon = hk.cases.saved_horizon({scene.site.name!r})")
        else:
            lines.append("# horizon is the one that you gave to hk.explore")
        lines += [f"horizon = horizon.with_atmosphere({air})"] * scene.own_air
    options = _options(scene)
    lines.append(f"print(hk.sun_events(horizon, {_arguments(options)}))")
    lines.append(f"hk.figures.plot_sun_path(horizon, {_arguments(options | framing)})")
    return "\n".join(["import horizonkit as hk", "", *lines])

"""The tabs beside the map that are more than a slider: results, downloads and comparisons."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from ..formats import read_horizon
from ..markup import tag
from . import exports, results
from .controls import button, hint, row, styled, tabs
from .markup import notes
from .scene import Scene
from .sight import sight_page

if TYPE_CHECKING:
    from .widget import Explorer

_SETTLE_S = 0.2  # a slow page waits for the slider to rest


class Results:
    """A slow page is worked out only while open, so a closed one never slows the sliders."""

    def __init__(self, explorer: "Explorer") -> None:
        self._explorer = explorer
        self._writing, self._saving = explorer.lane(), explorer.lane("Making the file")
        self._year: object = None  # what the Year page was last worked out for
        self.pages = {name: widgets.HTML() for name in ("Day", "Year", "Sight line", "Python")}
        files = [
            button(words, f"Download as {words}", partial(self._save, kind))
            for kind, words in exports.KINDS.items()
        ]
        said = hint("The figure has the day's Sun over the azimuths in view.")
        pages: dict[str, Any] = {name: [page] for name, page in self.pages.items()}
        self.tabs = tabs(pages | {"Save": [styled(widgets.Box(files), "hk-files"), said]})
        self.tabs.observe(lambda _: self.refresh(), "selected_index")

    def open(self, name: str) -> None:
        index = self.tabs.titles.index(name)
        if self.tabs.selected_index == index:
            self.refresh()
        self.tabs.selected_index = index

    def show(self, day: str) -> None:
        self.pages["Day"].value = day
        self.refresh()

    def reframed(self) -> None:
        with self._explorer.lock:
            self.pages["Python"].value = tag("pre", self._explorer.python())

    def refresh(self) -> None:
        explorer = self._explorer
        with explorer.lock:
            scene, name = explorer.scene, self.tabs.titles[self.tabs.selected_index or 0]
            self.reframed()
            if name == "Sight line":
                self.pages[name].value = sight_page(scene, explorer.panorama.selected)
            elif name == "Year" and self._year != (
                year := (scene.horizon, scene.year, scene.optics)
            ):
                self._year, page = year, self.pages[name]
                page.value = notes(["Searching the year…"])
                show = partial(setattr, page, "value")
                self._writing.start(lambda _: results.year_page(scene), show, _SETTLE_S)

    def _save(self, kind: str) -> None:
        explorer = self._explorer
        self._saving.start(
            lambda _: explorer.export(kind), lambda file: explorer.panorama.download(*file)
        )


class Compare:
    """A pinned horizon, and a survey from the user's own file."""

    def __init__(self, edit: Callable[[Callable[[Scene], Scene]], None]) -> None:
        self._edit = edit
        tip = "Keep this skyline in the picture while you change the site or the air"
        pin = button("Pin this horizon", tip, lambda: edit(lambda s: replace(s, pinned=s.horizon)))
        self.upload = widgets.FileUpload(description="Add a survey", icon="")
        self.upload.tooltip = "A table of azimuths and altitudes, or another program's horizon"
        self.upload.observe(self._uploaded, "value")
        tip = "Remove the pinned horizon and the survey"
        self._clear = button("Clear", tip, lambda: edit(partial(replace, pinned=None, survey=None)))
        self.text = widgets.HTML()
        self.page = [row(pin, self.upload, self._clear), self.text]

    def _uploaded(self, change: Any) -> None:
        for file in change.new:
            self._edit(partial(_with_survey, name=file["name"], content=file["content"]))
        self.upload.value = ()  # so that a corrected file of the same name can follow

    def show(self, compared: str) -> None:
        self._clear.disabled = not compared
        self.text.value = compared or notes(
            [
                "Pin this horizon, then change the site or the air to see the difference.",
                "A survey is a spreadsheet or text file with azimuth and altitude columns.",
            ]
        )


def _with_survey(scene: Scene, name: str, content: bytes) -> Scene:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(name).name)  # the name tells its format, and appears in messages
        path.write_bytes(content)
        return replace(scene, survey=read_horizon(path, site=scene.site))

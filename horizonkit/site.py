"""Where the observer stands."""

from dataclasses import dataclass

from .checks import number


@dataclass(frozen=True)
class Site:
    """An observer's place on WGS84.

    Parameters
    ----------
    lat, lon
        Degrees, north and east positive. Longitude is wrapped into ±180°.
    eye_height_m
        Height of the eye above the ground.
    ground_m
        Height of the ground above sea level. By default it is read from the DEM.
    name
        A label for figures and files.
    position_sigma_m
        How well the position is known (1σ, each axis). The default suits a handheld GPS.
    """

    lat: float
    lon: float
    eye_height_m: float = 1.6
    ground_m: float | None = None
    name: str = ""
    position_sigma_m: float = 5.0

    def __post_init__(self) -> None:
        lon = number(self.lon, "deg", "lon", -1080, 1080)  # a web map repeats the world sideways
        checked = {
            "lat": number(self.lat, "deg", "lat", -90, 90, "; are lat and lon swapped, or metres"),
            "lon": lon if abs(lon) <= 180 else (lon + 180) % 360 - 180,
            "eye_height_m": number(self.eye_height_m, "m", "eye_height_m", 0, 10_000),
            "position_sigma_m": number(self.position_sigma_m, "m", "position_sigma_m", 0, 10_000),
            "name": "" if self.name is None else str(self.name),
        }
        if self.ground_m is not None:
            checked["ground_m"] = number(self.ground_m, "m", "ground_m", -500, 9000)
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    @property
    def eye_m(self) -> float:
        """Height of the eye above sea level, taking unknown ground as sea level."""
        return (self.ground_m or 0.0) + self.eye_height_m

    @property
    def label(self) -> str:
        """The name, or else the coordinates."""
        north, east = "NS"[self.lat < 0], "EW"[self.lon < 0]
        return self.name or f"{abs(self.lat):.5f}° {north}, {abs(self.lon):.5f}° {east}"

"""The unit of length that a document keeps."""

from enum import StrEnum


class Units(StrEnum):
    METRE = "m"
    FOOT = "ft"
    US_FOOT = "usft"

    @property
    def metres(self) -> float:
        """The length of one unit, in metres."""
        return {"m": 1.0, "ft": 0.3048, "usft": 1200 / 3937}[self.value]

    @property
    def metric(self) -> bool:
        return self is Units.METRE

    @property
    def symbol(self) -> str:
        return "m" if self.metric else "ft"

    @property
    def label(self) -> str:
        return {"m": "metres", "ft": "feet", "usft": "US survey feet"}[self.value]

    @property
    def speed_symbol(self) -> str:
        return "km/h" if self.metric else "mph"

    @property
    def volume_symbol(self) -> str:
        """The unit in which people read volumes."""
        return "m³" if self.metric else "yd³"

    def shown_volume(self, cubic_units: float) -> float:
        """A volume in cubic file units, in `volume_symbol`."""
        return cubic_units if self.metric else cubic_units / 27

"""What was planted, as `truth.json` tells it."""

from typing import Any

import numpy as np

from stgp_core.simulate.planting import Event, Plant
from stgp_core.simulate.weather import Weather


def turbine_truth(own: Plant, weather: Weather) -> dict[str, Any]:
    speed = weather.wind_speed
    speed_up, left = own.flow.parts(speed, weather.wind_direction)
    figures = {
        "terrain_pct": own.terrain_pct,
        "quirk_pct": own.quirk_pct,
        "fault_pct": own.fault_pct,
        "reading_pct": 100 * (own.reading - 1),
        "north_deg": own.north_deg,
        "site_wind_pct": 100 * np.average(speed_up - 1, weights=speed),
        "wake_deficit_pct": 100 * np.average(1 - left, weights=speed),
    }
    return {"fault": own.fault} | {name: round(float(v), 3) for name, v in figures.items()}


def events_truth(plants: dict[str, Plant], weather: Weather) -> list[dict[str, Any]]:
    """With the keys of `stgp changes`."""
    return [
        {"turbine": id, "kind": event.kind, "size": event.size} | _dates(event, weather)
        for id, own in plants.items()
        for event in own.events
    ]


def drift_truth(own: Plant, weather: Weather) -> dict[str, str | float]:
    (event,) = own.events
    return {"start": _dates(event, weather)["start"], "final_reading_pct": event.size}


def _dates(event: Event, weather: Weather) -> dict[str, str]:
    first, length = weather.time[0], weather.time[-1] - weather.time[0]
    return {"start": str(first + length * event.start), "end": str(first + length * event.end)}

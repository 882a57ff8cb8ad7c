"""Positions that are a longitude and a latitude."""

import math

_EARTH_RADIUS_KM = 6371.0088


def on_earth(position: tuple[float, float]) -> bool:
    """Whether `position` can be a longitude and a latitude."""
    return abs(position[0]) <= 180 and abs(position[1]) <= 90


def great_circle_km(a: tuple[float, float], b: tuple[float, float]) -> float:
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))

"""Studies on a plane in metres, and a sweep that judges zones without any bound."""

import math

import numpy as np
from matplotlib.path import Path

import emf_qgis as emf
from tests.core.scene.grids import write_grid

#: Radiates alike in all directions, and reaches 10 µW/cm² at 30 m.
BALL_M = 30.0
BALL = {
    **{"x": 0, "y": 0, "freq_mhz": 900, "height_m": 20, "hbw_deg": 360, "vbw_deg": 360},
    **{"gain_dbi": 0, "k_field": 1, "power_w": BALL_M**2 * 37.7 / 30},
}
PANEL = {
    **{"x": 0, "y": 0, "freq_mhz": 1800, "height_m": 20, "hbw_deg": 60, "vbw_deg": 8},
    **{"gain_dbi": 17, "power_w": 40, "azim_deg": 0},
}


def study_of(*rows, patterns=None, **options):
    return emf.prepare(emf.read_antennas(rows, crs="", patterns=patterns), **options)


def write_dem(path, level_m, half_side_m=400, pixel_m=8.0):
    """``level_m(x, y)`` at the centres of pixels."""
    count = round(2 * half_side_m / pixel_m)
    return write_grid(path, level_m, pixel=(pixel_m, pixel_m), count=(count, count), nodata=None)


def random_hills(random, path):
    waves = random.uniform([-1, -1, 0], [1, 1, 6.3], (5, 3)) * [1 / 30, 1 / 30, 1]
    return write_dem(path, lambda x, y: sum(4 * np.sin(a * x + b * y + c) for a, b, c in waves))


def random_panels(random, count=4):
    return [
        {
            **PANEL,
            "site": f"site {number % 2}",
            "x": 70 * (number % 2),
            "height_m": random.uniform(4, 25),
            "azim_deg": random.uniform(0, 360),
            "tilt_deg": random.uniform(-2, 10),
            "etilt_deg": random.uniform(0, 6),
            "hbw_deg": random.uniform(20, 100),
            "vbw_deg": random.uniform(4, 15),
            "power_w": random.uniform(20, 120),
        }
        for number in range(count)
    ]


def inside(zones, x_m, y_m):
    """Whether each point lies in any of the zones, by matplotlib's even-odd rule."""
    points, crossings = np.column_stack([x_m, y_m]), np.zeros((len(zones), len(x_m)), int)
    for count, zone in zip(crossings, zones):
        for polygon in zone.frame_geometry.geoms:
            for ring in (polygon.exterior, *polygon.interiors):
                count += Path(np.asarray(ring.coords)).contains_points(points)
    return (crossings % 2 == 1).any(axis=0)


def lowest_over_m(study, x_m, y_m, heights_m):
    """The least of the heights at which each point is over the limit; infinite if none."""
    lowest_m, ground = np.full(len(x_m), math.inf), study.points(x_m, y_m, 0)
    for height_m in sorted(heights_m, reverse=True):
        points = ground._replace(z_m=ground.z_m + height_m, height_m=ground.height_m + height_m)
        lowest_m[study.exposure.quotient(points) >= 1] = height_m
    return lowest_m


def scattered(bounds_m, step_m, random):
    """One point at random in each cell of a grid."""
    west, south, east, north = bounds_m
    grid = np.meshgrid(np.arange(west, east, step_m), np.arange(south, north, step_m))
    return [each.ravel() + random.uniform(0, step_m, each.size) for each in grid]

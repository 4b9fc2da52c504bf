"""The far-zone patterns of dishes and wire antennas, which follow from their computed field."""

from __future__ import annotations

from typing import Any

import numpy as np

from emf_qgis.base.arrays import ArrayLike, Floats
from emf_qgis.base.text import tr
from emf_qgis.report.document import MM_PER_INCH, TEXT_WIDTH_MM
from emf_qgis.report.numbers import plain
from emf_qgis.sources.source import Points, Source

_SIZE_IN = (TEXT_WIDTH_MM / MM_PER_INCH, 70 / MM_PER_INCH)
_BLUE = "#1d4e9e"
_WIRE_FLOOR_DB = -30.0


def field_pattern_figure(source: Source) -> Any:
    """A dish's level against the angle from its axis, or a wire antenna's two polar cuts."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=_SIZE_IN)
    (_draw_wire if source.antenna.kind == "wire" else _draw_dish)(figure, source)
    return figure


def _draw_dish(figure: Any, source: Source) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    antenna = source.antenna
    angles_deg = np.geomspace(min(source.detail_deg) / 10, 180, 600)
    range_m = 4 * antenna.need("size_m") ** 2 / antenna.wavelength_m
    elevations_deg = np.append(0, angles_deg) - (antenna.tilt_deg or 0.0)
    level_db = _level_db(source, range_m, antenna.azim_deg or 0.0, elevations_deg)
    axes = figure.add_axes((0.1, 0.17, 0.87, 0.79))
    axes.semilogx(angles_deg, level_db[1:], color=_BLUE, linewidth=1.2)
    axes.set_xlim(angles_deg[0], 180)
    axes.set_xlabel(tr("Angle off the axis, in the vertical plane, °"), fontsize=8)
    axes.set_ylabel(tr("Relative level, dB"), fontsize=8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: plain(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(labelsize=7)
    axes.grid(which="both", linewidth=0.3)


def _draw_wire(figure: Any, source: Source) -> None:
    """The cuts pass through the greatest field, seen from the ground under the antenna."""
    range_m = max(30 * source.antenna.wavelength_m, 30 * source.envelope.extent_m)
    grid = [each.ravel() for each in np.meshgrid(np.arange(0, 360, 10.0), np.arange(2, 90, 4.0))]
    grid[0] += source.antenna.azim_deg or 0.0
    best = int(np.round(_level_db(source, range_m, *grid), 2).argmax())
    azim_deg, elev_deg = float(grid[0][best] % 360), float(grid[1][best])
    around_deg, over_deg = np.linspace(0, 360, 361), np.linspace(0.25, 179.75, 360)
    cuts = (
        (around_deg, _level_db(source, range_m, around_deg, elev_deg)),
        (over_deg, _level_db(source, range_m, azim_deg, over_deg)),
    )
    around = figure.add_axes((0.04, 0.08, 0.38, 0.73), projection="polar")
    around.set(theta_zero_location="N", theta_direction=-1)
    around.set_title(tr("By azimuth, at {elev:g}° above the horizon, dB", elev=elev_deg), size=8.5)
    over = figure.add_axes((0.5, -0.12, 0.45, 1.1), projection="polar")
    over.set(thetamin=0, thetamax=180)
    over.set_title(tr("By elevation, on azimuth {azim:g}°, dB", azim=azim_deg), size=8.5, y=0.82)
    for axes, (angles_deg, level_db) in zip((around, over), cuts):
        axes.plot(np.radians(angles_deg), np.maximum(level_db, _WIRE_FLOOR_DB), color=_BLUE)
        axes.set(ylim=(_WIRE_FLOOR_DB, 0), yticks=[-20, -10, 0])
        axes.tick_params(labelsize=7, pad=1)
        axes.grid(linewidth=0.3)


def _level_db(source: Source, range_m: float, azim_deg: ArrayLike, elev_deg: ArrayLike) -> Floats:
    """Below the greatest of the directions given."""
    place = source.placement
    bearing, elevation = np.broadcast_arrays(
        np.radians(np.add(azim_deg, place.north_deg)), np.radians(elev_deg)
    )
    across_m = range_m * np.cos(elevation)
    centre_m = place.ground_m if source.antenna.kind == "wire" else place.z_m
    z_m = centre_m + range_m * np.sin(elevation)
    x_m, y_m = place.x_m + across_m * np.sin(bearing), place.y_m + across_m * np.cos(bearing)
    e2 = np.maximum(source.field(Points(x_m, y_m, z_m, z_m - place.ground_m)).e2, 1e-30)
    return 10 * np.log10(e2 / e2.max())

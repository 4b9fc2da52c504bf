"""Coordinate systems given as text, and the pyproj objects that stand for them.

pyproj 3.7 crashes when one of its objects outlives its thread, so each thread keeps its own
and none leaves this module.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from emf_qgis.base.arrays import ArrayLike, Floats
from emf_qgis.base.errors import InputError
from emf_qgis.base.text import tr

WGS84 = "EPSG:4326"

_MOST_KEPT = 64
_of_this_thread = threading.local()


@dataclass(frozen=True)
class CrsFacts:
    """What the calculation needs to know of a coordinate system."""

    name: str
    #: A local grid, or no system at all: nothing ties it to the Earth.
    is_plane: bool
    is_geographic: bool
    #: Metres in a unit, or radians if the system is geographic.
    unit: float = 1.0
    #: Metres in the unit of heights, where the system has a vertical axis.
    vertical_unit_m: float | None = None


@lru_cache(maxsize=_MOST_KEPT)
def describe(crs: str | None) -> CrsFacts:
    """The facts of a system; blank text is a plane in metres."""
    if not crs or not crs.strip():
        return CrsFacts("", is_plane=True, is_geographic=False)
    parsed = _parse(crs)
    level = _horizontal(parsed)
    is_plane = (level.source_crs if level.is_bound else level).is_engineering
    if not (is_plane or level.is_geographic or level.is_projected):
        raise InputError(
            tr("The coordinate system “{name}” gives no position on a map.", name=parsed.name)
        )
    axes = level.axis_info
    upward = [axis.unit_conversion_factor for axis in parsed.axis_info if axis.direction == "up"]
    return CrsFacts(
        name=parsed.name if parsed.name != "unknown" else crs[:80],
        is_plane=is_plane,
        is_geographic=level.is_geographic,
        unit=(axes[0].unit_conversion_factor if axes else 0.0) or 1.0,
        vertical_unit_m=upward[0] if upward else None,
    )


def transform(x: ArrayLike, y: ArrayLike, source: str, target: str) -> tuple[Floats, Floats]:
    """Move points, easting or longitude first. What cannot be moved becomes infinite."""
    return _moved(x, y, None if source == target else partial(_transformer, source, target))


def project(
    x: ArrayLike, y: ArrayLike, projection: str, *, back: bool = False
) -> tuple[Floats, Floats]:
    """Apply PROJ text to longitudes and latitudes, or undo it. This asks no database."""
    pipeline = f"+proj=pipeline +step {'+inv' if back else ''} {projection}"
    return _moved(x, y, partial(_of_pipeline, pipeline.replace("+type=crs", "")))


def as_wkt(crs: str) -> str:
    """The same system as WKT, which every raster library reads; blank stays blank."""
    return str(_parse(crs).to_wkt()) if crs.strip() else ""


def _kept_by_thread(make: Callable[..., Any]) -> Callable[..., Any]:
    def kept(*texts: str) -> Any:
        own = vars(_of_this_thread)
        if make.__name__ not in own:
            own[make.__name__] = lru_cache(maxsize=_MOST_KEPT)(make)
        return own[make.__name__](*texts)

    return kept


@_kept_by_thread
def _parse(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            tr("The coordinate system “{name}” is not known.", name=crs[:80])
        ) from error


def _horizontal(parsed: Any) -> Any:
    return parsed.sub_crs_list[0] if parsed.sub_crs_list else parsed


def _moved(x: ArrayLike, y: ArrayLike, make: Callable[[], Any] | None) -> tuple[Floats, Floats]:
    xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    if make is None or xs.size == 0:
        return xs.copy(), ys.copy()
    # pyproj reads an array of one element as a scalar, which numpy 2 deprecates.
    flat = (xs.item(), ys.item()) if xs.size == 1 else (xs.ravel(), ys.ravel())
    new_x, new_y = make().transform(*flat)
    return np.reshape(new_x, xs.shape), np.reshape(new_y, xs.shape)


def _transformer(source: str, target: str) -> Any:
    pipeline = _only_pipeline(source, target)
    return _of_pipeline(pipeline) if pipeline else _searched(source, target)


@lru_cache(maxsize=_MOST_KEPT)
def _only_pipeline(source: str, target: str) -> str | None:
    """The conversion as text, which spares other threads the search of PROJ's database.

    There is none where PROJ chooses among several by the place of each point.
    """
    text = str(_searched(source, target).definition)
    return text if text.startswith("proj=pipeline") and "grids=" not in text else None


@_kept_by_thread
def _of_pipeline(pipeline: str) -> Any:
    import pyproj

    return pyproj.Transformer.from_pipeline(pipeline)


@_kept_by_thread
def _searched(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(
            _horizontal(_parse(source)), _horizontal(_parse(target)), always_xy=True
        )
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            tr(
                "Coordinates cannot be converted from “{source}” to “{target}”.",
                source=describe(source).name,
                target=describe(target).name,
            )
        ) from error

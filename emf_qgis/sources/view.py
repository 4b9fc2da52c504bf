"""Points and cylinders as an aimed antenna sees them: ranges and intervals of angle.

Mechanical tilt is a rotation in three dimensions about the antenna's horizontal axis.
Every result has one row a mount.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emf_qgis.base.arrays import Floats
from emf_qgis.base.quick import ARCTAN_ERROR_DEG, arctan2_deg, arctan_deg, at_least
from emf_qgis.sources.source import LEAST_RANGE_M, Cylinders, Placement, Points

_DEGREES = 180 / np.pi
#: To cover single-precision rounding, cylinders grow by a length and by a share of their distance
#: from the origin, and ranges shrink by a factor.
_ROUNDING_M, _ROUNDING_SHARE, _ROUNDING = 1e-4, 1e-6, 1.0001
_TINY_M = 1e-9


class Mount(NamedTuple):
    """Where an antenna is and how it is aimed."""

    x_m: float
    y_m: float
    z_m: float
    bearing_deg: float = 0.0
    tilt_deg: float = 0.0
    #: The tilt may be anywhere within this of ``tilt_deg``.
    tilt_play_deg: float = 0.0
    #: Nearer than ``tall_within_m``, angles are seen from every part of an antenna this tall.
    tall_m: float = 0.0
    tall_within_m: float = 0.0

    @classmethod
    def aimed(
        cls,
        placement: Placement,
        azim_deg: float,
        tilt_deg: float,
        tilt_to_deg: float | None = None,
    ) -> Mount:
        """A mount with a true azimuth and a downtilt, or a range of downtilts."""
        play_deg = 0.0 if tilt_to_deg is None else (tilt_to_deg - tilt_deg) / 2
        return cls(
            placement.x_m,
            placement.y_m,
            placement.z_m,
            azim_deg + placement.north_deg,
            tilt_deg + play_deg,
            abs(play_deg),
        )


class View(NamedTuple):
    """What a mount sees of each place. For points and a fixed aim the intervals are empty."""

    #: The least slant range, squared.
    range2_m2: Floats
    #: Clockwise from the boresight, from -180° to 180°, give or take ``azimuth_half_deg``.
    azimuth_deg: Floats
    azimuth_half_deg: Floats
    #: Below the antenna's own horizon, from -90° to 90°.
    down_low_deg: Floats
    down_high_deg: Floats


class Mounts:
    """Several mounts, prepared to look at the same places."""

    def __init__(self, mounts: Sequence[Mount]) -> None:
        table = np.array(mounts, dtype=float)
        self._spots_m = _shared(table[:, :3]).T[:, :, None].copy()
        angles = np.radians(table[:, 3:6])
        columns = np.hstack([np.sin(angles), np.cos(angles), table[:, 6:]])
        by_mount = columns.T[:, :, None].copy()
        # Sectors mostly differ in bearing alone, which then gives each mount its own row.
        self._double = tuple(
            each if i in (0, 3) else _shared(each) for i, each in enumerate(by_mount)
        )
        self._single = tuple(column.astype(np.float32) for column in self._double)
        self._has_play = bool(table[:, 5].any())
        self._is_tall = bool(table[:, 6].any())

    def see_points(self, points: Points, *, single: bool = False) -> View:
        """The view of points, in double precision unless ``single`` is asked for."""
        offsets_m, _ = self._offsets_m(points.x_m, points.y_m, points.z_m, single)
        if self._has_play or self._is_tall:
            nothing = np.zeros_like(offsets_m[0, 0])
            return self._see(offsets_m, nothing, nothing, single)
        plan2_m2, up_m, ahead_m, right_m, down_m, level_m = self._turn(offsets_m, single)
        down_deg = _arctan_deg(down_m / level_m)
        return View(
            np.broadcast_to(at_least(plan2_m2 + up_m * up_m, LEAST_RANGE_M**2), down_deg.shape),
            _azimuth_deg(right_m, ahead_m),
            np.zeros((len(down_deg), 1), down_deg.dtype),
            down_deg,
            down_deg,
        )

    def see_cylinders(self, cylinders: Cylinders) -> View:
        """A view, in single precision, that holds the view of every point of each cylinder."""
        half_m = (cylinders.z_high_m - cylinders.z_low_m) / 2
        z_m = cylinders.z_low_m + half_m
        offsets_m, spread_m = self._offsets_m(cylinders.x_m, cylinders.y_m, z_m, single=True)
        pad_m = spread_m * _ROUNDING_SHARE + _ROUNDING_M
        radius_m = cylinders.radius_m.astype(np.float32) + pad_m
        half_m = half_m.astype(np.float32) + pad_m
        return self._see(offsets_m, radius_m, half_m, single=True, nearer=_ROUNDING)

    def _offsets_m(
        self, x_m: Floats, y_m: Floats, z_m: Floats, single: bool
    ) -> tuple[Floats, Floats]:
        """East, north and up from each spot; and how far each place is from the origin in plan.

        Single precision counts from a spot near the places, so that a distant one blurs nothing.
        """
        spots_m, origin_m = self._spots_m, np.zeros((3, 1, 1))
        if single:
            first_m = np.array([x_m[:1], y_m[:1], z_m[:1]])[:, None]
            origin_m = spots_m[:, np.abs(spots_m - first_m).sum(axis=(0, 2)).argmin(), None]
        places_m = np.empty((3, 1, len(x_m)), np.float32 if single else float)
        for place_m, given_m, start_m in zip(places_m, (x_m, y_m, z_m), origin_m):
            np.subtract(given_m, start_m, out=place_m)
        spread_m = np.abs(places_m[0, 0]) + np.abs(places_m[1, 0])
        return places_m - (spots_m - origin_m).astype(places_m.dtype), spread_m

    def _turn(self, offsets_m: Floats, single: bool) -> tuple[Floats, ...]:
        sin_b, sin_t, _, cos_b, cos_t, *_ = self._single if single else self._double
        east_m, north_m, up_m = offsets_m
        forward_m, right_m = east_m * sin_b, east_m * cos_b
        forward_m += north_m * cos_b
        right_m -= north_m * sin_b
        ahead_m, down_m = forward_m * cos_t, np.multiply(forward_m, -sin_t, out=forward_m)
        ahead_m -= up_m * sin_t
        down_m -= up_m * cos_t
        level_m = ahead_m * ahead_m
        level_m += right_m * right_m
        level_m = np.sqrt(level_m, out=level_m)
        level_m += _TINY_M
        return east_m * east_m + north_m * north_m, up_m, ahead_m, right_m, down_m, level_m

    def _see(
        self, offsets_m: Floats, radius_m: Floats, half_m: Floats, single: bool, nearer: float = 1.0
    ) -> View:
        columns = self._single if single else self._double
        _, sin_t, sin_play, _, cos_t, cos_play, tall_m, tall_within_m = columns
        plan2_m2, up_m, ahead_m, right_m, down_m, level_m = self._turn(offsets_m, single)
        gap_m = at_least(np.sqrt(plan2_m2) - radius_m, 0)
        rise_m = at_least(np.abs(up_m) - half_m, 0)
        range2_m2 = at_least(gap_m * gap_m + rise_m * rise_m, LEAST_RANGE_M**2)

        # The tilted cylinder lies within one that is upright in the antenna's own axes.
        wide_m = radius_m + half_m * np.abs(sin_t)
        thick_m = radius_m * np.abs(sin_t) + half_m * np.abs(cos_t)
        if self._has_play:
            far_m, deep_m = np.abs(ahead_m) + wide_m, np.abs(down_m) + thick_m
            wide_m = wide_m + (deep_m * sin_play + far_m * (1 - cos_play))
            thick_m = thick_m + (far_m * sin_play + deep_m * (1 - cos_play))
        if self._is_tall:
            thick_m = thick_m + tall_m / 2 * (range2_m2 < tall_within_m**2)

        near_m, far_m = at_least(level_m - wide_m, _TINY_M), level_m + wide_m
        top_m, bottom_m = down_m - thick_m, np.add(down_m, thick_m, out=down_m)
        tangents = top_m / near_m
        np.minimum(tangents, np.divide(top_m, far_m, out=top_m), out=tangents)
        low_deg = _arctan_deg(tangents)
        np.divide(bottom_m, near_m, out=tangents)
        np.maximum(tangents, np.divide(bottom_m, far_m, out=far_m), out=tangents)
        high_deg, sine = _arctan_deg(tangents), np.divide(wide_m, level_m, out=level_m)
        is_around = sine >= 1 if sine.max(initial=0) >= 1 else None
        if is_around is not None:
            sine[is_around] = 1
        # s + (π/2 - 1)·s³ is at least arcsin(s).
        half_deg = sine * sine
        half_deg *= 90 - _DEGREES
        half_deg += _DEGREES
        half_deg *= sine
        if single:
            low_deg -= ARCTAN_ERROR_DEG
            high_deg += ARCTAN_ERROR_DEG
            half_deg += ARCTAN_ERROR_DEG
        if is_around is not None:
            half_deg[is_around] = 180
        range2_m2 = np.divide(range2_m2, nearer, out=tangents)
        return View(range2_m2, _azimuth_deg(right_m, ahead_m), half_deg, low_deg, high_deg)


def _shared(rows: Floats) -> Floats:
    """One row in place of several equal ones. What follows from it alone is worked out once."""
    return rows[:1] if (rows == rows[0]).all() else rows


def _arctan_deg(tangent: Floats) -> Floats:
    return arctan_deg(tangent) if tangent.itemsize == 4 else np.arctan(tangent) * _DEGREES


def _azimuth_deg(right_m: Floats, ahead_m: Floats) -> Floats:
    if right_m.itemsize == 4:
        return arctan2_deg(right_m, ahead_m)
    return np.arctan2(right_m, ahead_m) * _DEGREES

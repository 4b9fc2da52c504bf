"""The vertices of many geometries in flat arrays.

They go through WKB, which on shapely 1.8 is ten times faster than handling each ring.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from emf_qgis.base.arrays import Floats, Integers

#: The roles of a run of vertices.
SHELL, HOLE, LINE = range(3)

_POINT, _LINE_STRING, _POLYGON, _MULTIPOLYGON, _COLLECTION = 1, 2, 3, 6, 7
_HAS_Z, _HAS_M, _HAS_SRID = 0x80000000, 0x40000000, 0x20000000


class Paths(NamedTuple):
    """Rings, lines and points laid end to end."""

    vertices: Floats
    #: For each path: how many vertices it has, the position of its geometry, and its role.
    size: Integers
    owner: Integers
    role: Integers


def read_paths(geometries: Sequence[Any], check: Callable[[], None]) -> Paths:
    """The paths of shapely geometries or WKB, in plan. ``None`` and damaged WKB have none."""
    arrays: list[Floats] = [np.zeros((0, 2))]
    facts: list[tuple[int, int, int]] = []
    for owner, geometry in enumerate(geometries):
        if owner % 2048 == 0:
            check()
        found: list[tuple[Floats, int]] = []
        try:
            if geometry is not None:
                _read(geometry if isinstance(geometry, bytes) else geometry.wkb, 0, found)
        except (ValueError, IndexError, struct.error, RecursionError):
            continue
        for vertices, role in found:
            if len(vertices):
                arrays.append(vertices)
                facts.append((len(vertices), owner, role))
    return Paths(np.concatenate(arrays), *np.array(facts, dtype=np.intp).reshape(-1, 3).T)


def read_polygons(geometry: Any) -> list[list[Floats]]:
    """For each polygon of a shapely polygon or multipolygon, its outer ring and then its holes."""
    found: list[tuple[Floats, int]] = []
    _read(geometry.wkb, 0, found)
    polygons: list[list[Floats]] = []
    for ring, role in found:
        if role == SHELL:
            polygons.append([])
        polygons[-1].append(ring)
    return polygons


def polygon_wkb(rings: Sequence[Floats]) -> bytes:
    """A polygon from its closed outer ring and holes."""
    parts = (struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings)
    return struct.pack("<BII", 1, _POLYGON, len(rings)) + b"".join(parts)


def multipolygon_wkb(polygons: Sequence[Sequence[Floats]]) -> bytes:
    """The inverse of ``read_polygons``."""
    head = struct.pack("<BII", 1, _MULTIPOLYGON, len(polygons))
    return head + b"".join(map(polygon_wkb, polygons))


def _read(data: bytes, at: int, found: list[tuple[Floats, int]]) -> int:
    """Read one geometry, in ISO's or PostGIS's dialect, and return where it ends."""
    order = "<" if data[at] else ">"
    (code,) = struct.unpack_from(order + "I", data, at + 1)
    at += 9 if code & _HAS_SRID else 5
    extra, kind = divmod(code & 0xFFFF, 1000)
    width = 2 + (extra + 1) // 2 + bool(code & _HAS_Z) + bool(code & _HAS_M)
    if not _POINT <= kind <= _COLLECTION:
        raise ValueError(kind)
    parts = 1
    if kind >= _POLYGON:
        (parts,) = struct.unpack_from(order + "I", data, at)
        at += 4
    for part in range(parts):
        if kind > _POLYGON:
            at = _read(data, at, found)
            continue
        count = 1
        if kind >= _LINE_STRING:
            (count,) = struct.unpack_from(order + "I", data, at)
            at += 4
        values = np.frombuffer(data, order + "f8", count * width, at).reshape(count, width)
        found.append((values[:, :2], (HOLE if part else SHELL) if kind == _POLYGON else LINE))
        at += 8 * count * width
    return at

"""Polygons read and written as WKB, against shapely's own reader and writer."""

import pytest
from shapely import wkb, wkt

from emf_qgis.scene.wkb import multipolygon_wkb, polygon_wkb, read_polygons

YARD = "((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 2 4, 4 4, 2 2))"
SHED = "((20 0, 21.5 0, 21.5 1, 20 0))"


@pytest.mark.parametrize("text", [f"MULTIPOLYGON ({YARD}, {SHED})", f"MULTIPOLYGON ({SHED})"])
def test_a_multipolygon_comes_back_whole(text):
    shape = wkt.loads(text)
    assert wkb.loads(multipolygon_wkb(read_polygons(shape))).equals_exact(shape, 0)


def test_a_polygon_keeps_its_hole():
    shape = wkt.loads(f"POLYGON {YARD}")
    ((shell, hole),) = read_polygons(shape)
    assert hole.tolist() == [[2, 2], [2, 4], [4, 4], [2, 2]]
    assert wkb.loads(polygon_wkb([shell, hole])).equals_exact(shape, 0)


def test_heights_of_vertices_are_dropped():
    ((shell,),) = read_polygons(wkt.loads("POLYGON Z ((0 0 5, 3 0 6, 3 4 7, 0 0 5))"))
    assert wkb.loads(polygon_wkb([shell])).equals_exact(
        wkt.loads("POLYGON ((0 0, 3 0, 3 4, 0 0))"), 0
    )

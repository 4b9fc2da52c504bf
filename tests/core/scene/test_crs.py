"""Kept conversions against those that pyproj makes anew."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pyproj import Proj, Transformer

from emf_qgis.scene.crs import WGS84, project, transform

#: Moscow, Tallinn, Almaty and Kaliningrad. Pulkovo 1942 has several shifts among them.
LON, LAT = np.array([37.6, 24.75, 76.9, 20.5]), np.array([55.75, 59.43, 43.25, 54.7])


@pytest.mark.parametrize("target", ["EPSG:32637", "EPSG:3857", "EPSG:4284", "EPSG:28407"])
def test_every_thread_converts_as_pyproj_does(target):
    expected = Transformer.from_crs(WGS84, target, always_xy=True).transform(LON, LAT)
    transform(LON[1], LAT[1], WGS84, target)
    with ThreadPoolExecutor(1) as other:
        elsewhere = other.submit(transform, LON, LAT, WGS84, target).result()
    for found in (elsewhere, transform(LON, LAT, WGS84, target)):
        np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_a_projection_is_applied_and_undone_in_degrees():
    projection = "+proj=tmerc +lat_0=55 +lon_0=37 +ellps=WGS84 +units=m +type=crs"
    x_m, y_m = project(LON, LAT, projection)
    np.testing.assert_allclose((x_m, y_m), Proj(projection)(LON, LAT), atol=1e-6)
    np.testing.assert_allclose(project(x_m, y_m, projection, back=True), (LON, LAT), atol=1e-9)

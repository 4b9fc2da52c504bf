"""Small scenes whose levels are known by hand, in metres from a point on a UTM meridian."""

import csv
import math

import numpy as np
from osgeo import gdal
from pyproj import Transformer
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from shapely.ops import transform

from emf_qgis.algorithms.base.crs import qgis_crs
from tests.core.scene.grids import write_grid

UTM = "EPSG:32637"
EAST, NORTH = 500_000.0, 6_000_000.0
#: The projection's scale on its meridian.
SCALE = 0.9996

#: E = 1.3·√(30·100·10)/R in every direction: a floor of 0 dB leaves no pattern.
LAMP = {
    "name": "lamp",
    "site": "mast",
    "freq_mhz": 900.0,
    "power_w": 100.0,
    "gain_dbi": 10.0,
    "hbw_deg": 360.0,
    "vbw_deg": 20.0,
    "floor_db": 0.0,
    "height_m": 20.0,
}
LAMP_V = 1.3 * math.sqrt(30 * 100 * 10)
#: Where that falls to 10 µW/cm², which is √37.7 V/m: 36.67 m.
LAMP_REACH_M = LAMP_V / math.sqrt(37.7)
SECTOR = {**LAMP, "floor_db": 999.0, "hbw_deg": 60.0, "vbw_deg": 10.0, "azim_deg": 0.0}


def placed(shape, crs=UTM):
    """A shape in true metres from the origin, in a CRS."""
    move = Transformer.from_crs(UTM, crs, always_xy=True).transform
    return transform(
        lambda x, y: move(EAST + np.multiply(x, SCALE), NORTH + np.multiply(y, SCALE)), shape
    )


def layer(rows, crs=UTM, kind="Point"):
    """A memory layer of (shapely geometry or WKT, fields); a field's first value gives its type."""
    types = {}
    for _, fields in rows:
        for name, value in fields.items():
            if value is not None:
                types.setdefault(name, "string" if isinstance(value, str) else "double")
    declared = "".join(f"&field={name}:{type}" for name, type in types.items())
    made = QgsVectorLayer(f"{kind}?index=no{declared}", "scene", "memory")
    made.setCrs(qgis_crs(crs))
    for shape, fields in rows:
        feature = QgsFeature(made.fields())
        feature.setAttributes([fields.get(name) for name in types])
        if shape is not None:
            feature.setGeometry(QgsGeometry.fromWkt(getattr(shape, "wkt", shape)))
        assert made.dataProvider().addFeature(feature)
    return made


def write_table(path, rows, **options):
    """A CSV file of antennas; those with no lon and lat stand at the origin."""
    lon, lat = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform(EAST, NORTH)
    rows = [{"lon": lon, "lat": lat, **row} for row in rows]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", **{"encoding": "utf-8", **options}) as file:
        writer = csv.DictWriter(file, list({name: 0 for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_dem(path, ground_m, crs=UTM, pixel=(5.0, 5.0), count=(80, 80), *, labelled=True):
    """A GeoTIFF centred on the origin, of ``ground_m(east, north)``; NaN is a void."""
    centre = Transformer.from_crs(UTM, crs, always_xy=True).transform(EAST, NORTH)

    def level_m(x, y):
        x, y = Transformer.from_crs(crs, UTM, always_xy=True).transform(x, y)
        return ground_m((x - EAST) / SCALE, (y - NORTH) / SCALE)

    path.parent.mkdir(parents=True, exist_ok=True)
    return write_grid(path, level_m, crs if labelled else "", centre, pixel, count)


def sample(path, shape, band=1):
    """A raster's value at a point in its own CRS; NaN for nodata."""
    file = gdal.Open(str(path))
    column, row = gdal.ApplyGeoTransform(
        gdal.InvGeoTransform(file.GetGeoTransform()), *shape.coords[0]
    )
    if not (0 <= column < file.RasterXSize and 0 <= row < file.RasterYSize):
        return math.nan
    layer = file.GetRasterBand(band)
    value = float(layer.ReadAsArray(int(column), int(row), 1, 1)[0, 0])
    return math.nan if value == layer.GetNoDataValue() else value


def disc_m2(below_m):
    """The area in which the lamp is over the limit, on a plane that far from it."""
    return math.pi * (LAMP_REACH_M**2 - below_m**2)


def errs_outward(found, true, share=0.1):
    return true <= found <= true * (1 + share)

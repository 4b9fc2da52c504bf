"""The zones and the raster of a radar that reaches several kilometres."""

import tempfile
from pathlib import Path

from emf_qgis import Feedback, compute_zones, prepare, read_antennas
from tests.benchmarks._measure import best_s
from tests.validation.reflectors import UTM, X0, Y0, write_hills

RADAR = {"name": "Radar", "x": X0, "y": Y0, "model": "МРЛ-5", "power_w": 1000}
RADAR |= {"height_m": 20, "elev_deg": 0, "blank_deg": "30..60"}


def zones_of(dem, folder):
    study = prepare(read_antennas([RADAR], crs=UTM), dem=dem)
    return compute_zones(study, None, Feedback(), folder / "permitted.tif")


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, dem in (("flat", None), ("hilly", write_hills(folder, 6000, 20))):
            zones, wall_s = best_s(zones_of, dem, folder, times=1)
            print(
                f"Radar, {label}: {wall_s:.1f} s; ZOZ to {max(z.reach_m for z in zones.zoz):.0f} m"
            )


if __name__ == "__main__":
    run()

"""emf:zones on a city of 1,000 sites, beside a tenth of it on two cores and on one."""

import tempfile
from pathlib import Path

from tests.benchmarks._city import write_city
from tests.benchmarks._measure import Qgis


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder, qgis = Path(scratch), Qgis(scratch)
        outputs = {name: folder / f"{name}.gpkg" for name in ("SZZ", "ZOZ", "EXPOSED")}
        outputs["PERMITTED_HEIGHT"] = folder / "permitted.tif"
        seconds = {}
        for sites, cores in ((100, 1), (100, 2), (1000, 2)):
            parameters, times = {**write_city(folder, sites), **outputs}, 2 if sites == 100 else 1
            cost = qgis.run("emf:zones", parameters, times, cores)
            seconds[sites, cores] = cost.wall_s - qgis.start.wall_s
            print(
                f"{sites} sites, {9 * sites} antennas, {100 * sites} buildings, {cores} core(s): "
                f"{seconds[sites, cores]:.0f} s, peak {cost.peak_mb:.0f} MB",
                flush=True,
            )
    print(f"Two cores are {seconds[100, 1] / seconds[100, 2]:.2f} times as fast as one")
    print(f"The city costs {seconds[1000, 2] / seconds[100, 2]:.1f} times a tenth of it")

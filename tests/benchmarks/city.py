"""emf:zones on a city of 1,000 sites, beside a tenth of it on two cores and on one."""

import tempfile
from pathlib import Path

from tests.benchmarks._city import write_city
from tests.benchmarks._measure import Qgis

TURNS = 3


def report(qgis, sites, cores, cost):
    seconds = cost.wall_s - qgis.start.wall_s
    print(
        f"{sites} sites, {9 * sites} antennas, {100 * sites} buildings, {cores} core(s): "
        f"{seconds:.0f} s, peak {cost.peak_mb:.0f} MB",
        flush=True,
    )
    return seconds


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder, qgis = Path(scratch), Qgis(scratch)
        outputs = {name: folder / f"{name}.gpkg" for name in ("SZZ", "ZOZ", "EXPOSED")}
        outputs["PERMITTED_HEIGHT"] = folder / "permitted.tif"
        tenth = {**write_city(folder, 100), **outputs}
        # One core and two take turns, so that a slow spell of the machine meets both.
        turns = [[qgis.run("emf:zones", tenth, cores=n) for n in (1, 2)] for _ in range(TURNS)]
        one_s, two_s = (report(qgis, 100, n, min(costs)) for n, costs in enumerate(zip(*turns), 1))
        city = {**write_city(folder, 1000), **outputs}
        city_s = report(qgis, 1000, 2, qgis.run("emf:zones", city, cores=2))
    print(f"Two cores are {one_s / two_s:.2f} times as fast as one")
    print(f"The city costs {city_s / two_s:.1f} times a tenth of it")

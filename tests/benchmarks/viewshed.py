"""Line of sight over Lyon beside gdal_viewshed, and what shielding adds to the zones."""

import tempfile
from pathlib import Path

import emf_qgis as emf
from tests.benchmarks._measure import best_s
from tests.validation.lyon_sight import LYON, SITES, View, roofs, write_surface


def run():
    if not LYON.is_dir():
        print("Skipped: the folder of real data is absent.")
        return
    for site in SITES:
        with tempfile.TemporaryDirectory() as folder:
            view = View(write_surface(Path(folder) / "surface.tif", site), site)
            theirs, theirs_s = best_s(view.by_gdal, folder)
            print(f"{site}, {len(theirs):,} cells: gdal_viewshed {theirs_s:.2f} s with its start")
            for name, work in (("raster", view.over_raster), ("footprints", view.among_footprints)):
                ours, ours_s = best_s(work)
                print(
                    f"  from the {name}: {ours_s:.2f} s, {ours_s / theirs_s:.1f} times as long; "
                    f"{100 * (ours == theirs).mean():.2f} % of the cells agree"
                )
    table = emf.read_antennas(LYON / "antennas.csv", patterns=LYON.parents[1] / "patterns")
    spans_s = {}
    for mode in ("none", "terrain", "buildings"):
        scene = {"dem": LYON / "dem.tif", "footprints": roofs(), "shielding": emf.Shielding(mode)}
        zones, spans_s[mode] = best_s(emf.compute_zones, emf.prepare(table, **scene), times=2)
        print(
            f"Zones and buildings, SHIELDING={mode}: {spans_s[mode]:.1f} s, "
            f"{spans_s[mode] / spans_s['none']:.1f} times as long as with none; "
            f"{sum(each.exceeds for each in zones.exposed)} buildings over the limit"
        )


if __name__ == "__main__":
    run()

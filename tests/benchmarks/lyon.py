"""emf:zones on the Lyon hill beside a plain sweep of voxels, and on the whole Lyon scene."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np

import emf_qgis as emf
from tests.benchmarks._measure import SHARED_DATA, Qgis

LYON, PATTERNS = SHARED_DATA / "scenes" / "lyon", SHARED_DATA / "patterns"
VOXEL_M, HALF_SIDE_M, TOP_M = 0.5, 150, 100
TURNS = 20

RERUNS = """
import json, sys, time
from qgis.core import *
application = QgsApplication([], False)
application.initQgis()
import emf_qgis
plugin = emf_qgis.classFactory(None)
plugin.initProcessing()
for _ in range(2):
    zones = QgsApplication.processingRegistry().createAlgorithmById("emf:zones")
    context, feedback, start = QgsProcessingContext(), QgsProcessingFeedback(), time.perf_counter()
    if zones.run(json.loads(sys.argv[1]), context, feedback)[1]:
        print(time.perf_counter() - start, flush=True)
"""


def sweep(study):
    """Height by height, which half-metre voxels are over the limit: every antenna, in float64."""
    across_m = np.arange(-HALF_SIDE_M + VOXEL_M / 2, HALF_SIDE_M, VOXEL_M)
    x_m, y_m = np.meshgrid(across_m, across_m)
    ground_m = study.terrain.height_m(x_m, y_m)
    for height_m in np.arange(VOXEL_M / 2, TOP_M, VOXEL_M):
        quotient = np.zeros_like(x_m)
        for source in study.exposure.sources:
            antenna, place = source.antenna, source.placement
            azimuth, tilt = np.radians([antenna.azim_deg, antenna.tilt_deg])
            east, north, up = x_m - place.x_m, y_m - place.y_m, ground_m + height_m - place.z_m
            forward = east * np.sin(azimuth) + north * np.cos(azimuth)
            right = east * np.cos(azimuth) - north * np.sin(azimuth)
            ahead = forward * np.cos(tilt) - up * np.sin(tilt)
            down = -up * np.cos(tilt) - forward * np.sin(tilt)
            range2 = east**2 + north**2 + up**2
            horizontal, vertical = antenna.pattern.horizontal, antenna.pattern.vertical
            off_deg = np.degrees(np.arctan2(right, ahead))
            down_deg = np.degrees(np.arcsin(down / np.sqrt(range2)))
            loss_db = np.interp(off_deg, horizontal.angles_deg, horizontal.loss_db)
            loss_db += np.interp(down_deg, vertical.angles_deg, vertical.loss_db)
            gain = 10 ** ((antenna.gain_dbi - loss_db) / 10)
            quotient += 1.3**2 * 30 * antenna.fed_power_w * gain / range2 / 3.77 / 10
        yield quotient >= 1


def write_hill(path):
    with (LYON / "antennas.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[0] != "roof"]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def rerun_s(qgis, parameters):
    """What a user waits for in a QGIS that has run the algorithm before."""
    command = [sys.executable, "-c", RERUNS, json.dumps(parameters, default=str)]
    options = {"cwd": qgis.profile.plugins, "env": qgis.profile.environment(), "text": True}
    return float(subprocess.run(command, capture_output=True, **options).stdout.split()[-1])


def race(qgis, hill):
    """The sweep takes turns with emf:zones, so that a slow spell of the machine meets both."""
    study = emf.prepare(emf.read_antennas(hill["TABLE"], patterns=PATTERNS), dem=hill["DEM"])
    layers, over, sweep_s, first_s, again_s = sweep(study), [], 0.0, [], []
    qgis.run("emf:zones", hill)
    for _ in range(TURNS):
        start = time.perf_counter()
        over += islice(layers, round(TOP_M / VOXEL_M) // TURNS)
        sweep_s += time.perf_counter() - start
        first_s.append(qgis.beyond_start_s("emf:zones", hill))
        again_s.append(rerun_s(qgis, hill))
    low = round(2 / VOXEL_M)
    szz_m2, zoz_m2 = (np.any(some, axis=0).sum() * VOXEL_M**2 for some in (over[:low], over[low:]))
    zones = emf.compute_zones(study)
    print(f"The hill, plain sweep: {sweep_s:.1f} s; SZZ {szz_m2:.0f} m², ZOZ {zoz_m2:.0f} m²")
    print(f"emf:zones: SZZ {zones.szz[0].area_m2:.0f} m², ZOZ {zones.zoz[-1].area_m2:.0f} m²")
    for name, spans_s in (("first run, with its imports", first_s), ("rerun", again_s)):
        quick_s, median_s, slow_s = np.percentile(spans_s, [25, 50, 75])
        print(
            f"emf:zones, {name}: {median_s:.2f} s (quartiles {quick_s:.2f} and {slow_s:.2f}), "
            f"{sweep_s / median_s:.0f} times as fast"
        )


def run():
    if not LYON.is_dir():
        print("Skipped: the folder of real data is absent.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder, qgis = Path(scratch), Qgis(scratch)
        outputs = {name: folder / f"{name}.gpkg" for name in ("SZZ", "ZOZ")}
        given = {"PATTERNS": PATTERNS, "DEM": LYON / "dem.tif", **outputs}
        race(qgis, {"TABLE": write_hill(folder / "hill.csv"), **given})
        scene = {
            **given,
            "TABLE": LYON / "antennas.csv",
            "BUILDINGS": LYON / "roofs.gpkg",
            "HEIGHT_FIELD": "htotale",
            "EXPOSED": folder / "exposed.gpkg",
            "PERMITTED_HEIGHT": folder / "permitted.tif",
        }
        whole = qgis.run("emf:zones", scene, 3)
        print(f"QGIS starts in {qgis.start.wall_s:.2f} s and {qgis.start.peak_mb:.0f} MB")
        print(
            f"Both sites, 15,725 roofs, all four outputs: {whole.wall_s - qgis.start.wall_s:.2f} s "
            f"beyond the start, peak {whole.peak_mb:.0f} MB"
        )

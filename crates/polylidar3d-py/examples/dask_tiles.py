"""Extracts the surfaces of a folder of LAS or LAZ tiles on a Dask cluster, into one GIS file.

    python dask_tiles.py tiles/ roofs.fgb --classes 6 --scheduler tcp://HOST:8786

Each tile is processed alone, so a surface that crosses a tile's edge comes out cut in two. Every worker
needs polylidar3d, and must see the tiles under the same path.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
import polylidar3d
from distributed import Client, LocalCluster


def extract_tile(tile: Path, config: polylidar3d.Config, options: dict[str, Any]) -> polylidar3d.Scene:
    scene = polylidar3d.extract(tile, config, **options)
    scene.labels = np.empty(0, np.int32)  # Four bytes a point need not cross the network.
    return scene


def extract_tiles(
    client: Client, tiles: list[Path], config: polylidar3d.Config, **options: Any
) -> tuple[polylidar3d.Scene, dict[Path, Exception]]:
    """The surfaces of all tiles that could be read, and what went wrong with each of the others."""
    futures = [client.submit(extract_tile, tile, config, options, pure=False) for tile in tiles]
    scenes: list[polylidar3d.Scene] = []
    failures: dict[Path, Exception] = {}
    for tile, future in zip(tiles, futures):
        try:
            scene = future.result()
            if scenes and (scene.crs, scene.unit) != (scenes[0].crs, scenes[0].unit):
                raise ValueError("its coordinate reference system is not the first tile's; --crs sets one for all")
            scenes.append(scene)
        except Exception as error:  # A worker that ran out of memory is one tile's failure too.
            failures[tile] = error
    return polylidar3d.merge(scenes), failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path, help="a .fgb or .geojson file")
    parser.add_argument("--preset", default="auto", choices=polylidar3d.PRESETS)
    parser.add_argument("--classes", type=int, nargs="+", help="the LAS classes to keep; 6 is buildings")
    parser.add_argument("--crs", help="such as EPSG:28992, for tiles that name none")
    parser.add_argument("--scheduler", help="a running cluster's address; without it, this machine is used")
    args = parser.parse_args()
    tiles = sorted(path.resolve() for path in args.folder.glob("*.[lL][aA][sSzZ]"))
    if not tiles:
        parser.error(f"{args.folder} holds no LAS or LAZ file")

    cluster = args.scheduler or LocalCluster(host="127.0.0.1", threads_per_worker=1, dashboard_address=None)
    with Client(cluster) as client:
        config = polylidar3d.Config(args.preset)
        scene, failures = extract_tiles(client, tiles, config, classes=args.classes, crs=args.crs)
    if not args.scheduler:
        cluster.close()

    for tile, error in failures.items():
        print(f"{tile.name} failed: {error}", file=sys.stderr)
    if len(failures) < len(tiles):
        scene.save(args.output)
        print(f"{len(scene.surfaces)} surfaces from {len(tiles) - len(failures)} of {len(tiles)} tiles")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

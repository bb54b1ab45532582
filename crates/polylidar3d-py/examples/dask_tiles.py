"""Extracts the surfaces of a folder of LAS or LAZ tiles on a Dask cluster, into one GIS file.

    python dask_tiles.py tiles/ roofs.fgb --classes 6 --scheduler tcp://HOST:8786

The tiles are taken as one cloud, by `polylidar3d.survey`. Every worker needs polylidar3d, and must see the tiles
and the output's folder under the same paths.
"""

from __future__ import annotations

import argparse
import sys
import warnings
from contextlib import ExitStack
from pathlib import Path

import polylidar3d
from distributed import Client, LocalCluster


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path, help="a .fgb or .geojson file")
    parser.add_argument("--preset", default="auto", choices=polylidar3d.PRESETS)
    parser.add_argument("--classes", type=int, nargs="+", help="the LAS classes to keep; 6 is buildings")
    parser.add_argument("--crs", help="such as EPSG:28992, for tiles that name none")
    parser.add_argument("--memory", default="2GB", help="what each task may take")
    parser.add_argument("--scheduler", help="a running cluster's address; without it, this machine is used")
    args = parser.parse_args()
    tiles = sorted(path.resolve() for path in args.folder.glob("*.[lL][aA][sSzZ]"))
    if not tiles:
        parser.error(f"{args.folder} holds no LAS or LAZ file")

    warnings.filterwarnings("ignore", ".* is left out: ")
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(
            LocalCluster(host="127.0.0.1", threads_per_worker=1, dashboard_address=None)
        )
        client = stack.enter_context(Client(cluster))
        options = {"classes": args.classes, "crs": args.crs, "memory": args.memory}
        try:
            result = polylidar3d.survey(tiles, args.preset, client=client, output=args.output, **options)
        except (OSError, ValueError) as error:
            print(error, file=sys.stderr)
            return 1

    for tile, cause in result.failures.items():
        print(f"{tile.name} failed: {cause}", file=sys.stderr)
    print(f"{result.count} surfaces from {len(tiles) - len(result.failures)} of {len(tiles)} tiles")
    return 1 if result.failures else 0


if __name__ == "__main__":
    sys.exit(main())

"""Prints where PROJ puts five points of every EPSG system, a line of JSON a system."""

from __future__ import annotations

import json

import pyproj
from pyproj.enums import PJType
from pyproj.exceptions import CRSError, ProjError

KINDS = [
    PJType.PROJECTED_CRS,
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.GEOCENTRIC_CRS,
    PJType.COMPOUND_CRS,
]
# Shares of the width and height of a system's area of use.
SPOTS = [(0.5, 0.5), (0.2, 0.2), (0.2, 0.8), (0.8, 0.2), (0.8, 0.8)]


def places(crs: pyproj.CRS) -> list[list[float]]:
    """x, y, z, longitude and latitude of each spot that PROJ can convert."""
    if crs.area_of_use is None:
        return []
    west, south, east, north = crs.area_of_use.bounds
    width = (east - west) % 360 or 360
    to_wgs84 = pyproj.Transformer.from_crs(crs.sub_crs_list[0] if crs.is_compound else crs, 4326, always_xy=True)
    found = []
    for across, up in SPOTS:
        spot = ((west + across * width + 180) % 360 - 180, south + up * (north - south), 0.0)
        point = to_wgs84.transform(*spot, direction="INVERSE")
        place = [*point, *to_wgs84.transform(*point)[:2]]
        if all(abs(value) < 1e9 for value in place):
            found.append(place)
    return found


def text(crs: pyproj.CRS, dialect: str) -> str | None:
    try:
        return str(crs.to_wkt(dialect))
    except CRSError:
        return None


def main() -> None:
    listed = pyproj.database.query_crs_info("EPSG", KINDS, allow_deprecated=True)
    for code in sorted({int(entry.code) for entry in listed}):
        crs = pyproj.CRS.from_epsg(code)
        try:
            found = places(crs)
        except ProjError:
            continue
        texts = {"esri": text(crs, "WKT1_ESRI"), "wkt2": text(crs, "WKT2_2019")}
        print(json.dumps({"code": code, "places": found, **texts}))


if __name__ == "__main__":
    main()

"""Rasters of known shape, defined in true metres east and north of one point."""

import numpy as np
import pandas as pd
import pyproj
import rasterio

from stgp_core.farm import Sites
from stgp_core.terrain import TerrainOptions

# Far from its UTM zone's meridian, so that grid north is 2.4° off true north.
LONGITUDE, LATITUDE, UTM = 11.8, 60.0, "EPSG:32632"
LOCAL = f"+proj=aeqd +lat_0={LATITUDE} +lon_0={LONGITUDE} +datum=WGS84"
OPTIONS = TerrainOptions(hub_height_m=60, rotor_diameter_m=90)  # lines of 1,200 m; steep is 6 m
BEARINGS = np.radians(np.arange(0, 360, 10))


def convert(source, target, x, y):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def plane(east, north):
    return 1000 + 0.25 * east


def hill(east, north):
    return 200 + 220 * np.exp(-(((east - 150) / 600) ** 2) - ((north + 100) / 400) ** 2)


def grid(landform, *, crs=UTM, cell=20.0, half=110):
    """Heights and their transform, `half` cells each way from the origin."""
    x, y = convert(LOCAL, crs, 0, 0)
    width, height = np.broadcast_to(cell, 2)
    steps = np.arange(-half, half) + 0.5
    heights = landform(*convert(crs, LOCAL, *np.meshgrid(x + width * steps, y - height * steps)))
    return heights, rasterio.Affine(width, 0, x - half * width, 0, -height, y + half * height)


def save(path, heights, transform, *, crs=UTM, nodata=None, unit=None):
    rows, columns = heights.shape
    driver = "AAIGrid" if path.suffix == ".asc" else "GTiff"
    with rasterio.open(
        path, "w", driver, columns, rows, 1, crs, transform, "float32", nodata
    ) as raster:
        raster.write(heights.astype("float32"), 1)
        if unit:
            raster.units = [unit]
    return path


def raster(path, landform, *, crs=UTM, **shape):
    return save(path, *grid(landform, crs=crs, **shape), crs=crs)


def sites_at(**places):
    """Sites in degrees, from metres east and north of the origin."""
    longitude, latitude = convert(LOCAL, "EPSG:4326", *np.array(list(places.values()), float).T)
    return Sites(pd.DataFrame({"latitude": latitude, "longitude": longitude}, index=list(places)))


def rose_from(*sectors_deg):
    return np.isin(np.arange(0, 360, 10), sectors_deg) / len(sectors_deg)

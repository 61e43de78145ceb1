"""The wind at each site, told apart from its turbine's anemometer and from any real loss."""

from stgp_core.site_wind.field import SiteWind, site_wind

__all__ = ["SiteWind", "site_wind"]

"""The user's sea ice and snow, of which `ancillary.snow_ice` may hold either or both."""

import logging
from dataclasses import replace

from clavr.ancillary.catalogue import Moment, snow_ice_catalogues, unread_snow
from clavr.ancillary.gridded import Field, field_of
from clavr.settings.ancillary import Ancillary


def snow_ice_fields(given: Ancillary, start: Moment, end: Moment) -> dict[str, Field]:
    """Those of "sea_ice" (0 to 1) and "snow_depth" (m of water) that the files hold.

    Both are NaN where they are unknown, and the ice on land. There is none without files.
    """
    if not given.has_snow_ice:
        return {}
    held = snow_ice_catalogues(given.snow_ice, given.variables)
    fields = {name: field_of(given, name, start, end) for name in held}
    if "snow_depth" not in fields and (unread := unread_snow(given.snow_ice)):
        logging.getLogger(__name__).warning("ancillary.snow_ice: %s.", "; ".join(unread))
        ice = fields["sea_ice"]
        fields["sea_ice"] = replace(ice, departures=ice.departures + unread)
    return fields

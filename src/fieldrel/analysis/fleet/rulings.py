"""The fleet as it would be if no failure had been ruled not chargeable."""

from fieldrel.analysis.fleet.data import FleetData
from fieldrel.ledger.build import has_rulings, without_rulings


def unruled_fleet(fleet: FleetData) -> FleetData | None:
    """The data with every failure counted, or None if no ruling applies."""
    if not has_rulings(fleet.staging):
        return None
    return FleetData.open(fleet.settings, without_rulings(fleet.staging))

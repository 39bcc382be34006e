"""The classes of equipment in EIA's household survey, and the end use of each."""

EVERY_HOME = "Electric Other"  # each household has one unit of this class, so its stock is the count of households

# By end use: the classes that its saturation counts, then those that only add to its use.
CLASSES_BY_END_USE: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "ResistHeat": (("Electric Heating Other Than Heat Pumps",), ()),
    "HPHeat": (("Air-Source Heat Pumps (heating)",), ()),
    "GeoHeat": (("Ground-Source Heat Pumps (heating)",), ()),
    "SecHeat": (("Electric Secondary Heating",), ()),
    "CentralAC": (("Central Air Conditioners",), ()),
    "HPCool": (("Air-Source Heat Pumps (cooling)",), ()),
    "GeoCool": (("Ground-Source Heat Pumps (cooling)",), ()),
    "RoomAC": (("Room/Window/Wall Air Conditioners (excludes portable ACs)",), ()),
    "WaterHeat": (("Electric water heaters (storage & tankless)",), ()),
    "Cooking": (("Electric Cooking Ranges/Cooktops/Ovens",), ()),
    "Refrig": (("Refrigerators",), ()),
    "Freezer": (("Standalone Freezers",), ()),
    "Dishwasher": (("Dishwashers",), ()),
    "Washer": (("Clothes Washers",), ()),
    "Dryer": (("Electric Clothes Dryers",), ()),
    "TV": (("Televisions",), ("Set-top Boxes", "Home Audio Equipment", "OTT Streaming Devices", "Video Game Consoles")),
    "Computer": (("Desktop PCs", "Laptop PCs"), ("Monitors", "Network Equipment")),
    "FurnaceFan": (("Furnace Fans & Boiler Pumps",), ()),
    "Misc": (
        (),
        (
            *(EVERY_HOME, "Non-PC Rechargables", "Ceiling Fans", "Coffee Makers", "Dehumidifiers", "Microwave Ovens"),
            *("Pool Pump", "Pool Heaters", "Residential Security Systems", "Portable Electric Spas", "Smart Speakers"),
            *("Miscellaneous Refrigeration Products", "Smartphones", "Tablets", "Small Kitchen Appliances"),
        ),
    ),
}
SURVEY_CLASSES = [name for counted, added in CLASSES_BY_END_USE.values() for name in (*counted, *added)]

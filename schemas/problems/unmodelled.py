"""What dispatchers may ask for, and the routing kinds cannot do."""

_BY_STEM = {"break": "Breaks", "reload": "Reloads", "multitrip": "Reloads", "pickup": "Pickups", "backhaul": "Pickups"}


def why_unmodelled(field: str) -> str | None:
    letters = "".join(filter(str.isalpha, field.lower()))
    feature = next((feature for stem, feature in _BY_STEM.items() if stem in letters), None)
    return feature and f"{feature} are not modelled. Leave the field out to plan without them."

"""The terms on which stations are measured."""

from typing import Any

TERMS: dict[str, Any] = {"shift": "9h", "capacity": 4247, "truck_cost": 100, "hour_cost": 42, "helper_cost": 21}
TERMS |= {"carry": 3, "handover": 30, "park": 30, "max_outing": "20min", "max_walk": "2h"}
DEPART = "09:30"

"""A window here applies after parking, and in VROOM before it. So the reader puts each off by its stop's setup."""

from dataclasses import replace

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import shifted

# Instance files keep this sentence, and it is how they tell that the windows were moved. Never reword it.
AFTER_SETUP = "Each window is later by its job's setup, because VROOM's windows apply before the setup."


def with_windows_before_setup(instance: Instance) -> Instance:
    """The instance with its windows as VROOM's file has them."""
    if AFTER_SETUP not in instance.assumptions or instance.park is None:
        return instance
    earlier = -np.nan_to_num(instance.park, posinf=0.0)
    others = tuple(sentence for sentence in instance.assumptions if sentence != AFTER_SETUP)
    return replace(instance, windows=shifted(instance.windows, earlier.tolist()), assumptions=others)

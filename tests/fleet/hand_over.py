"""A user's fleet operator."""

from dataclasses import replace

from vrpwh_meta import Range, operator


@operator("fleet", parameters={"most": Range(1, 12, default=4)})
def hand_over(region, params):
    """Gives the last stops of the fullest truck to the emptiest."""
    if len(region.duties) < 2:
        return None
    low, *others, high = sorted(region.duties, key=lambda duty: len(duty.stops))
    cut = -int(params[0])
    return [replace(low, stops=low.stops + high.stops[cut:]), *others, replace(high, stops=high.stops[:cut])]

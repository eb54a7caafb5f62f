"""Whether an outing carries far more than a person can. A load has no unit of its own, so the input's words tell it."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from vrpwh_meta.itinerary.effort import outing_sizes
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.solving.result import Result

# Twice what one person takes along without a trolley: about 20 kg, or a sack of 75 litres.
TOO_MUCH = {
    "kg": (40.0, r"kgs?|kilos?|kilogram\w*"),
    "g": (40_000.0, r"g|grams?|grammes?|gramm"),
    "t": (0.04, r"t|tons?|tonnes?|tonnen"),
    "lb": (90.0, r"lbs?|pounds?"),
    "oz": (1440.0, r"oz|ounces?"),
    "litres": (150.0, r"l|ltrs?|lit(re|er|ro|ri)s?|dm3"),
    "m³": (0.15, r"m3|cbm|cubic met\w+"),
    "cm³": (150_000.0, r"cm3|ccm|cc|ml"),
    "cubic feet": (5.3, r"ft3|cft|(cu|cubic) ?(ft|feet)"),
    "pallets": (0.5, r"pallets?|palettes?|paletten"),
}
USUAL_STOPS = 20  # In any other unit, too much is the load of so many usual stops.

_SOURCE = re.compile(r"The stops' loads are from column (.*)")
_NO_UNIT = re.compile(r"\^|\b[lL]['’](?=\w)")  # As in "m^3", and in "poids de l'envoi".
_WORD = re.compile(r"(?:[A-Z]+(?![a-z])|[A-Z]?[a-z]+)3?")


def heavy_outing(results: Sequence[Result]) -> Iterator[str]:
    """A remark on the heaviest outing of a truck, or of a fleet's trucks, unless the user has limited the load."""
    outings = [
        (size.load, outing.serve, result.instance)
        for result in results
        if result.instance.time_unit and result.plan.carry_load is None
        for size, outing in zip(outing_sizes(result), result.plan.outings, strict=True)
        if size.load
    ]
    if not outings:
        return
    load, stops, instance = max(outings, key=lambda outing: outing[0])
    which = f"the outing to {stops[0]!r}" + f" on {instance.name}" * (len(results) > 1)
    rule = "" if results[0].problem.traits.free_order else f", under {FREE_RULE}"
    if unit := load_unit(instance):
        most = TOO_MUCH[unit][0]
        if load > most:
            yield (
                f"{which} carries {round(load, 2):,.10g} {unit}, which is far more than a person can. "
                f"Give a limit, such as --carry-load {most / 2:g}{rule}"
            )
        return
    loads = np.concatenate([result.instance.load for result in results if result.instance.load is not None])
    if (times := load / np.median(loads[loads > 0])) > USUAL_STOPS:
        yield (
            f"{which} carries a load of {load:.10g}, which is {times:,.0f} times a usual stop's. "
            f"If that is more than a person can carry, give --carry-load AMOUNT{rule}"
        )


def load_unit(instance: Instance) -> str:
    """The unit that the reader found with the loads, or nothing. The assumptions, which files keep, name it."""
    source = " ".join(found[1] for sentence in instance.assumptions if (found := _SOURCE.match(sentence)))
    text = " ".join(_WORD.findall(_NO_UNIT.sub("", source.replace("³", "3")))).lower()
    units = [unit for unit, (_, names) in TOO_MUCH.items() if re.search(rf"\b({names})\b", text)]
    return units[0] if len(units) == 1 else ""

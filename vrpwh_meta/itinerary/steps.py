"""Instructions for the driver and for each helper."""

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import effort_sentence
from vrpwh_meta.itinerary.free_steps import FreeSteps
from vrpwh_meta.itinerary.listed_steps import ListedSteps
from vrpwh_meta.itinerary.narrator import Narrator, Step
from vrpwh_meta.itinerary.workday import Workday


def steps(result: Workday, to_the_minute: bool = False) -> list[list[Step]]:
    """The driver's steps, and then each helper's. A place where the truck only passes by is no step of its own."""
    narrator = Narrator(result, to_the_minute)
    day = FreeSteps(result, narrator) if words.free_order(result) else ListedSteps(result, narrator)
    found = [list(day.driving()), *(list(day.helping(helper)) for helper in range(1, result.plan.helpers + 1))]
    for person, own in enumerate(found):
        own[-1] = own[-1].then(effort_sentence(result, person))
    return found

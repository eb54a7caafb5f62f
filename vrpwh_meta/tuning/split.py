"""Which instances the trials meet, and which are held out to test the best of them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.inputs import Case, fingerprint
from vrpwh_meta.support.text import listing


@dataclass(frozen=True)
class Split:
    """A study's instances.

    Attributes:
        recorded: Those that a study must have again to go on. The user's own held-out ones may change.
        share: Of those, the share that was to be held out.
        label: Stands for the held-out ones, in the keys of their stored runs.
    """

    settings: Settings
    recorded: list[Case]
    training: list[Case]
    held_out: list[Case]
    share: float
    label: str = "held out"

    def names(self, instances: Sequence[Case]) -> dict[str, str]:
        """Some instances' names, by their fingerprints."""
        return {fingerprint(instance, self.settings): instance.name for instance in instances}


def at_random(settings: Settings, instances: list[Case], share: float, seed: int) -> Split:
    """Hold out a share of the instances. That is two where possible, since an interval needs as many."""
    shuffled = [instances[index] for index in np.random.default_rng(seed).permutation(len(instances))]
    held = min(len(instances) - 1, max(1 + (len(instances) > 3), round(share * len(instances))))
    return Split(settings, instances, shuffled[held:], shuffled[:held], share)


def as_given(settings: Settings, instances: list[Case], held_out: list[Case]) -> Split:
    """Hold out the user's own instances, and train on all others."""
    held = [fingerprint(instance, settings) for instance in held_out]
    training = [instance for instance in instances if fingerprint(instance, settings) not in held]
    if not training:
        raise InputError("--validate holds out every instance, so none is left to train on")
    if both := [instance.name for instance in instances if fingerprint(instance, settings) in held]:
        warn(f"{listing(both)} will not be trained on, since --validate holds out the same")
    digest = hashlib.sha256("".join(held).encode()).hexdigest()[:16]
    return Split(settings, training, training, held_out, 0.0, f"held out {digest}")

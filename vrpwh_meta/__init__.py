"""Metaheuristics and exact methods for the Vehicle Routing Problem with a Helper.

The public interface is the names in `__init__.pyi` and those in `vrpwh_meta.toolkit`. Each is imported on first
use, so that importing the package loads no heavy library.
"""

import lazy_loader

from vrpwh_meta.support.moved import answer_to_old_names

answer_to_old_names()

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

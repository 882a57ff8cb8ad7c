"""Fault-tolerant routing from deterministic connectivity labels.

The public names are those of `__init__.pyi`. Each is imported on first use, so that a process
that only runs a `Switch` never loads networkx or numpy.
"""

import lazy_loader

__version__ = "0.5.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

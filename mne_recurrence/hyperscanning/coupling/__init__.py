"""Tests of coupling: the null models, and their result."""

from .pseudo import pseudo_pair_test
from .result import CouplingTest, read_coupling_test
from .surrogate import surrogate_test

__all__ = ["CouplingTest", "pseudo_pair_test", "read_coupling_test", "surrogate_test"]

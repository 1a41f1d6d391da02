"""Descriptions of cells, grants and schemes, and the reading of users' files that hold them."""

from . import access, descriptions, schemes
from .access import *
from .descriptions import *
from .schemes import *

__all__ = access.__all__ + descriptions.__all__ + schemes.__all__

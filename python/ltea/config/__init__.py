"""Descriptions of cells, grants and schemes, and the reading of users' files that hold them."""

from . import access, descriptions, fields, schemes, uplink
from .access import *
from .descriptions import *
from .fields import *
from .schemes import *
from .uplink import *

__all__ = access.__all__ + descriptions.__all__ + fields.__all__ + schemes.__all__ + uplink.__all__

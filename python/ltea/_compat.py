"""Every name that an earlier release had, and that has since moved or changed.

Names are relative to the package, and written as "module:attribute". To keep an old name, add a
line to one of the three tables. To keep a function or a class that the package no longer needs,
move it to the end of this file, under @kept_in("its old module").
"""

import functools
import importlib.abc
import pkgutil
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, Callable, Optional, Sequence, TypeVar

from . import phy
from .config.values import check_range

Kept = TypeVar("Kept", bound=Callable[..., Any])


def _under(folder: str, names: str) -> dict[str, list[str]]:
    return {name: [f"{folder}.{name}"] for name in names.split()}


MODULES = {
    **_under("config", "scheme_files schemes user_files values"),
    **_under("hier", "downlink feedback guard link_meter pusch uplink_scheduler uplink_timer"),
    **_under("io", "chunk_source console pcap radio recordings sib1"),
    **_under("sim", "calibration conformance journal metrics requirements scenario sweep workers"),
    **_under("sim", "probes waveforms"),
    "link": ["sim.link", "sim.link_settings"],
    "uplink_link": ["sim.uplink_link", "sim.uplink_settings"],
    **_under("sim", "downlink_trial link_trial trial uplink_trials"),
    **{
        f"{command}_command": [f"_cli.{command}"]
        for command in "bench calibrate conformance decode link pilots sweep".split()
    },
    "generate_command": ["_cli.generate", "io.waveform"],
    **_under("_cli", "decode_report sweep_plots"),
    "cli": ["_cli.main"],
    "dependencies": ["_dependencies"],
    "flowgraph_bench": ["_cli.bench_flowgraph"],
    "plots": ["_cli.link_plots"],
    "scheme_plots": ["_cli.pilots_plots"],
    "uplink": ["hier.pucch"],
    "wiring": ["hier.wiring"],
}
"""A module that is gone, and the modules whose names it offers. The first to have one wins."""

NAMES: dict[str, dict[str, Any]] = {
    "config": {"fault": "config.values:fault"},
    "phy": {"control_elements": "phy:cces"},
    "trial": {"HARQ_ROUND_TRIP": phy.Frame().round_trip},
    "downlink_trial": {"HARQ_ROUND_TRIP": phy.Frame().round_trip, "SECOND_CELL_ID": 126},
    "uplink_trials": {"HARQ_ROUND_TRIP": phy.Frame().round_trip, "PUCCH_STRIDE": 37},
    "conformance": {"PucchTrial": "sim.uplink_trials:PucchTrial"},
    "decode_command": {"ChunkSource": "io.chunk_source:ChunkSource"},
    "link": {"REPORTS": "config.options:REPORTS"},
    "uplink_scheduler": {
        "LOOP_DELAY": phy.Frame().round_trip,
        "NACK_STEP_DB": 0.3,
        "PROBE_PERIOD": 16,
        "PROBE_MARGIN_DB": 3.0,
    },
    "uplink_timer": {"FEEDBACK_DELAY": phy.Frame().ack_tti(0)},
    "wiring": {name: f"config.values:{name}" for name in ("check_choice", "check_range", "Number")},
}
"""For a module or a class, each old name and where its value is now. "" is the package."""

KEYWORDS: dict[str, dict[str, str]] = {
    **{f"phy:{name}": {"soft": "llrs"} for name in ("descramble", "sch_decode", "turbo_decode")},
    "phy:mmse_detect": {"partners": "co_scheduled"},
    "phy:PdschReceiver.__init__": {"reject_partners": "reject_co_scheduled"},
    "hier.downlink:cfi_for": {"elements": "cces"},
}
"""For a function or a method such as "phy:Class.__init__", each old keyword and the new one."""

WIDELY_IMPORTED = ("config", "config.values", "hier.wiring", "hier.downlink", "sim.link")
"""Where an old module finds a name that it had merely imported."""

STARRED = "downlink feedback pusch scheme_files schemes uplink user_files values wiring".split()
"""The old modules that `from gnuradio.ltea import *` brought."""

_PREFIX = f"{__package__}."
_package = sys.modules[_PREFIX[:-1]]


def _find(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return pkgutil.resolve_name(f"{_PREFIX}{module}".rstrip(".") + f":{attribute}")


def _add_names(owner: Any, names: dict[str, Any]) -> None:
    for old, new in names.items():
        setattr(owner, old, _find(new) if isinstance(new, str) else new)
        if hasattr(owner, "__all__"):
            owner.__all__.append(old)


def _with_keywords(function: Callable[..., Any], renamed: dict[str, str]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for old in renamed.keys() & keywords.keys():
            if renamed[old] in keywords:
                raise TypeError(f"{old} is the old name of {renamed[old]}; give only one of them")
            keywords[renamed[old]] = keywords.pop(old)
        return function(*arguments, **keywords)

    return call


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        for owner in [] if name.startswith("_") else [_package, *map(_find, WIDELY_IMPORTED)]:
            if hasattr(owner, name):
                return getattr(owner, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        """A program that replaces a constant or a function changes it for the code that uses it."""
        for owner in [] if name.startswith("__") else MODULES[self.__name__.removeprefix(_PREFIX)]:
            if hasattr(_find(owner), name):
                setattr(_find(owner), name, value)
        super().__setattr__(name, value)


class _Importer(importlib.abc.Loader):
    """Makes an old module when it is first imported, since some of them load Matplotlib."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        is_old = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MODULES
        return ModuleSpec(name, self) if is_old else None

    def create_module(self, spec: Any) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        for successor in reversed(MODULES[old]):
            names = vars(_find(successor)).items()
            vars(module).update(item for item in names if not item[0].startswith("__"))
        vars(module)["__all__"] = [name for name in vars(module) if not name.startswith("_")]
        _add_names(module, NAMES.get(old, {}))


def _old_module(name: str) -> Any:
    if name not in MODULES:
        raise AttributeError(f"module {_package.__name__!r} has no attribute {name!r}")
    return _find(name)


def install() -> None:
    """The package calls this once it has all of today's names."""
    sys.meta_path.insert(0, _Importer())
    for name, renamed in KEYWORDS.items():
        owner, attribute = name.rsplit("." if "." in name.partition(":")[2] else ":", 1)
        setattr(_find(owner), attribute, _with_keywords(_find(name), renamed))
    for owner in NAMES.keys() - MODULES.keys():
        _add_names(_find(owner), NAMES[owner])
    # A module's first import binds its name in the package, which must not displace the block
    # class of the same name. So those imports happen here, and the classes are put back.
    for name in MODULES.keys() & vars(_package).keys():
        block = getattr(_package, name)
        _find(name)
        setattr(_package, name, block)
    vars(_package)["__getattr__"] = _old_module
    vars(_package)["__all__"] += STARRED


def kept_in(*modules: str) -> Callable[[Kept], Kept]:
    def keep(definition: Kept) -> Kept:
        for module in modules:
            NAMES.setdefault(module, {})[definition.__name__] = definition
        return definition

    return keep


@kept_in("trial", "downlink_trial", "uplink_trials")
class Process:
    """One transport block after another, for trials that were written without phy.EnbDl."""

    def __init__(self, versions: Sequence[int], rng: Any) -> None:
        self._versions, self._rng, self._sent = versions, rng, 0
        self.buffer, self.payload = phy.SoftBuffer(), b""

    def next(self, bits: int) -> tuple[int, int]:
        if self._sent == 0:
            self.payload = self._rng.bytes(bits // 8)
            self.buffer.clear()
        return 8 * len(self.payload), self._versions[self._sent]

    @property
    def open(self) -> bool:
        return self._sent > 0

    def settle(self, found: Optional[bytes], offered: int, counts: Any) -> None:
        good, first = found == self.payload, not self.open
        self._sent = 0 if good else (self._sent + 1) % len(self._versions)
        counts.update(offered_bits=offered, bits=8 * len(self.payload) * good, blocks=+first)
        counts.update(block_errors=+(first and not good), lost_blocks=+(not self.open and not good))


@kept_in("trial", "downlink_trial", "uplink_trials")
def versions_for(order: Sequence[int], transmissions: int) -> list[int]:
    check_range("the length of rv_order", len(order), 1, 28)
    count = check_range("harq", transmissions, 1, 28)
    return [check_range("rv_order", order[i % len(order)], 0, 3) for i in range(count)]

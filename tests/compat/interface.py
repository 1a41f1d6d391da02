"""Describes the package that can be imported: its names and signatures, its flags, its GRC blocks.

record.py stores this for a release, and test_interface.py compares that with today's.
"""

import contextlib
import importlib
import inspect
import io
import re

import yaml


def parameter(name, default):
    """Such as "cell", "layers=1", or "grant=?" for a default that is no plain number or word."""
    if not default:
        return name
    return f"{name}={default}" if re.fullmatch(r"[-\w.]+|'[\w/]*'", default) else f"{name}=?"


def signatures_of(function):
    """pybind11 tells its signatures only in the help, with a line for each overload."""
    function = inspect.unwrap(function)
    if inspect.isfunction(function) or inspect.ismethod(function):
        overloads = [
            [
                (p.name, "" if p.default is p.empty else repr(p.default))
                for p in inspect.signature(function).parameters.values()
                if p.kind in (p.POSITIONAL_OR_KEYWORD, p.POSITIONAL_ONLY)
            ]
        ]
    else:
        lines = re.findall(r"^(?:\d+\. )?\w+\((?!\*)(.*)\) -> ", function.__doc__, re.MULTILINE)
        entry = r"(?:^|, )(\w+): .*?(?: = (.*?))?(?=, \w+: |$)"
        overloads = [re.findall(entry, line) for line in lines]
    return [
        " ".join(parameter(*pair) for pair in pairs if pair[0] not in ("self", "_cls"))
        for pairs in overloads
    ]


def is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith("gnuradio.ltea")


def members_of(kind):
    """The methods, properties and constants that the class has from this package."""
    ours = [base for base in kind.__mro__ if is_ours(base)]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    constructor = "__new__" if issubclass(kind, tuple) else "__init__"
    return sorted(names | {constructor for base in ours if constructor in vars(base)})


def module_named(name):
    return importlib.import_module(f"gnuradio.ltea.{name}".rstrip("."))


def names_of(module):
    """All that is public, but for what it imported from outside the package."""

    def foreign(value):
        if inspect.ismodule(value):
            return not value.__name__.startswith("gnuradio.ltea")
        return hasattr(value, "__module__") and not is_ours(value)

    own = re.findall(r"^(\w+)(?::.*)? = ", inspect.getsource(module), re.MULTILINE)
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_") and (name in own or not foreign(value))
    ]


def flags_of(command):
    main = module_named("cli").main
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    usage = out.getvalue().partition("\n\n")[0]
    choices = [word for group in re.findall("{(.*?)}", usage) for word in group.split(",")]
    return re.findall(r"--[\w-]+", usage) + choices


def grc_block(path):
    """What a stored flowgraph relies on: each parameter's default and options, and the ports."""
    block = yaml.load(path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    words = []
    for entry in block.get("parameters", []):
        words.append(f"{entry['id']}={entry.get('default', '')}")
        words += [f"{entry['id']}:{option}" for option in entry.get("options", [])]
    for side in ("inputs", "outputs"):
        streams = [port for port in block.get(side, []) if port.get("domain") != "message"]
        words += [f"{side}[{place}]:{port['dtype']}" for place, port in enumerate(streams)]
        words += [f"{side}:{port['id']}" for port in block.get(side, []) if port not in streams]
    return words

"""The parser of one command."""

import argparse
import dataclasses
from typing import Any

from ..config.options import to_subset


def _subset(text: str) -> Any:
    try:
        return to_subset("subset", text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no list of ranks and RANK:PMI pairs"
        ) from None


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


def _reader_of(field: Any) -> Any:
    """What turns the text of a flag into the value of an option."""
    if field.name == "subset":
        return _subset
    if field.default is None:
        return int if "int" in str(field.type) else str
    return _names if field.default == () else type(field.default)


class Command:
    def __init__(self, commands: Any, name: str, summary: str, **handlers: Any) -> None:
        self.parser = commands.add_parser(name, help=summary, description=summary)
        self.parser.set_defaults(**handlers)

    def flag(self, name: str, default: Any, text: str, **options: Any) -> None:
        """It has its default's type unless given another, and the help shows that default."""
        options.setdefault("type", str if default is None else type(default))
        shown = "" if default in (None, "") else f" (default: {default})"
        self.parser.add_argument(f"--{name}", default=default, help=text + shown, **options)

    def switch(self, name: str, text: str) -> None:
        """One whose name starts with no- turns off the setting that the rest names."""
        action = "store_false" if name.startswith("no-") else "store_true"
        setting = name.removeprefix("no-").replace("-", "_")
        self.parser.add_argument(f"--{name}", action=action, dest=setting, help=text)

    def options(self, *kinds: Any) -> None:
        """A flag for each field of the classes of config/options.py, in a group for each scheme."""
        groups: dict[str, Any] = {}
        for field in {f.name: f for kind in kinds for f in dataclasses.fields(kind)}.values():
            title, text, choices = (field.metadata[key] for key in ("group", "help", "choices"))
            if title not in groups:
                groups[title] = self.parser.add_argument_group(title)
            name = "--" + field.name.replace("_", "-")
            if field.default is False:
                groups[title].add_argument(name, action="store_true", help=text)
                continue
            text += f": {', '.join(choices)}" if choices else ""
            text += "" if field.default in (None, ()) else f" (default: {field.default})"
            metavar = field.name.split("_")[-1].upper()
            groups[title].add_argument(
                name, default=field.default, type=_reader_of(field), help=text, metavar=metavar
            )

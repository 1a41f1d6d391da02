"""The parser of one command."""

from typing import Any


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

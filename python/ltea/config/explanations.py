"""What help() and repr() show of a description."""

import ast
import dataclasses
import inspect
import textwrap
from typing import Any, TypeVar

__all__ = ["explained"]

Class = TypeVar("Class", bound=type)


class _Help:
    """A class's docstring with those of its fields, which only the source has. It is read when
    someone asks, so that an import does not pay for it."""

    def __init__(self, kind: type) -> None:
        self._kind, self._summary = kind, inspect.cleandoc(kind.__doc__ or "")

    def __get__(self, *_: Any) -> str:
        try:
            definition: Any = ast.parse(inspect.getsource(self._kind)).body[0]
        except OSError:  # it was installed without its source
            return self._summary
        fields = [
            f"{ast.unparse(field)}\n{textwrap.indent(inspect.cleandoc(text), '    ')}"
            for field, following in zip(definition.body, definition.body[1:])
            if isinstance(field, ast.AnnAssign) and isinstance(following, ast.Expr)
            if (text := ast.literal_eval(following.value))
        ]
        return "\n".join([self._summary, "", *fields])


def _changed_fields(description: Any) -> str:
    """The shortest call that makes it."""
    usual = vars(type(description)())
    names = (field.name for field in dataclasses.fields(description))
    values = {name: getattr(description, name) for name in names}
    changed = (f"{name}={value!r}" for name, value in values.items() if value != usual[name])
    return f"{type(description).__name__}({', '.join(changed)})"


def explained(kind: Class) -> Class:
    """For a dataclass whose fields all have a default and a docstring."""
    setattr(kind, "__doc__", _Help(kind))
    setattr(kind, "__repr__", _changed_fields)
    return kind

"""Groups of options, as frozen dataclasses with a field for each."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, NamedTuple, Self

from skewflow.options.values import Values

REQUIRED: Any = MISSING


class Option(NamedTuple):
    """An option's declaration.

    `suits` names the trait that a source must have for a reading option to apply to it. A flag that
    `repeats` may be given several times, and its values make a list.
    """

    values: Values
    help: str
    default: Any = None
    metavar: str | None = None
    aliases: tuple[str, ...] = ()
    suits: str | None = None
    repeats: bool = False

    @property
    def explained(self) -> str:
        """The help, with the default if that is a value."""
        if self.default in (None, False, REQUIRED):
            return self.help
        return f"{self.help} Default: {str(self.default).removesuffix('.0')}."


def option(values: Values, help: str, default: Any = None, **more: Any) -> Any:
    """A field of an `Options` class. The arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(values, help, default, **more)})


@dataclass(frozen=True)
class Options:
    """A group of options. Each value is checked and converted, and None stands for its default."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            value = getattr(self, name)
            if value is None and declared.default is not REQUIRED:
                value = declared.default
            else:
                value = declared.values.checked(name, value)
            object.__setattr__(self, name, value)

    @classmethod
    def declared(cls, without: Collection[str] = ()) -> dict[str, Option]:
        return {
            each.name: each.metadata["option"] for each in fields(cls) if each.name not in without
        }

    @classmethod
    def among(cls, keywords: Mapping[str, Any]) -> Self:
        """This group's options, from keywords that may hold those of other groups too."""
        return cls(**{name: keywords[name] for name in cls.declared() if name in keywords})

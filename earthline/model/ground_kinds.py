"""A kind of ground, which makes a whole ground from a few parameters, and where kinds are found by name."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict

from ..errors import InputError
from ..extension_point import ExtensionPoint
from .surface import Surface

Keys = Mapping[str, Any]
RESERVED = ("kind", "body", "formulation", "surface", "layers", "bodies")
"""What a kind's fields may not be called: the keys beside them under [ground], and its methods."""


class GroundKind(BaseModel):
    """The fields of a subclass are its keys under [ground], beside `kind`.

    Its methods give the tables that a case file would have, and those pass the same checks. A quantity in
    them is in SI units, or a text with a unit.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    kind: ClassVar[str]

    def surface(self) -> Keys | Surface | None:
        """The keys of `ground.surface`, or a `Surface`. By default there is none, and the ground is flat."""
        return None

    @abstractmethod
    def layers(self) -> Sequence[Keys]:
        """The keys of each `[[ground.layer]]`, top first. Uniform soil is one layer."""

    def bodies(self) -> Sequence[Keys]:
        """The keys of each `[[ground.body]]`; none by default."""
        return ()


_Kind = TypeVar("_Kind", bound=type[GroundKind])
_grounds: ExtensionPoint[type[GroundKind]] = ExtensionPoint("earthline.grounds", "ground kind")


def ground_kinds() -> list[str]:
    """The name of every kind of ground."""
    return _grounds.names()


def get_ground(kind: str) -> type[GroundKind]:
    """The class of this kind of ground."""
    return _checked(_grounds.get(kind))


def register_ground(ground: _Kind) -> _Kind:
    """Make a GroundKind subclass available under its `kind`. It works as a decorator."""
    _grounds.add(_checked(ground).kind, ground)
    return ground


def _checked(ground: _Kind) -> _Kind:
    if not (isinstance(ground, type) and issubclass(ground, GroundKind) and hasattr(ground, "kind")):
        raise InputError(f"a kind of ground is a GroundKind subclass that sets `kind`, not {ground!r}")
    model: type[GroundKind] = ground
    if taken := [name for name, field in model.model_fields.items() if (field.alias or name) in RESERVED]:
        raise InputError(f"the ground kind {ground.kind!r} cannot have a field {taken[0]!r}; rename it")
    return ground

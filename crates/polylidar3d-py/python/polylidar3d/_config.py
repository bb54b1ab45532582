"""The configuration."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _native


class Config:
    """Everything that governs an extraction: a preset, and changes to it. Immutable, and it pickles.

    A change is named by section and key (`laplacian_iterations=4` or `laplacian={"iterations": 4}`),
    or by the key alone where only one section has it (`max_edge=0.1`). Lengths are in metres.
    `print(Config().to_toml())` explains every key.

    Args:
        preset: One of `PRESETS`, or another `Config`. The default, "auto", needs no tuning.
        file: A TOML file whose keys replace the preset's.
        overrides: Changes that replace both.
    """

    def __init__(
        self, preset: str | Config = "auto", *, file: str | os.PathLike[str] | None = None, **overrides: Any
    ) -> None:
        native = preset._native if isinstance(preset, Config) else _native.Config(str(preset))
        if file is not None:
            native = native.with_file(file)
        self._native: _native.Config = native.with_values(list(_assignments(overrides)))

    @classmethod
    def from_toml(cls, text: str) -> Config:
        """The default configuration with the keys of this text."""
        config = cls()
        config._native = config._native.with_toml(text)
        return config

    def to_toml(self) -> str:
        """Every key with its value and a comment, as the command's `--config` reads it."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, Any]:
        """The values by section and key."""
        sections: dict[str, Any] = json.loads(self._native.to_json())
        return sections

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and self._native == other._native

    def __hash__(self) -> int:
        return hash(self._native.to_json())

    def __reduce__(self) -> tuple[Any, ...]:
        return Config.from_toml, (self.to_toml(),)

    def __repr__(self) -> str:
        usual = dict(_leaves(Config().to_dict()))
        changes = [f"{key}={value!r}" for key, value in _leaves(self.to_dict()) if value != usual[key]]
        return f"Config({', '.join(changes)})"


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{name}_")
        else:
            yield prefix + name, value


def _assignments(overrides: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key with its value as TOML, which spells numbers, booleans and lists as JSON does."""
    for key, value in _leaves(overrides):
        yield key, value if isinstance(value, str) else json.dumps(np.asarray(value).tolist(), default=repr)

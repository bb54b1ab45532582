"""Extraction."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, Union

from numpy.typing import ArrayLike

from . import _native
from ._cloud import Cloud
from ._config import Config
from ._recording import Frame
from ._scene import Scene, Surface

Source = Union[Cloud, ArrayLike, str, os.PathLike[str]]

_CLOUD_OPTIONS = frozenset(inspect.signature(Cloud).parameters)


def extract(source: Source, preset: str | Config = "auto", **options: Any) -> Scene:
    """Finds the flat surfaces of points, a depth image, a mesh or a file.

        extract(points)
        extract(depth, intrinsics=(525, 525, 319.5, 239.5))
        extract(vertices, triangles=faces)
        extract("tile.laz", preset="rooftop", classes=[6], max_edge=1.2)

    Args:
        source: An array, a file's path or a `Cloud`.
        preset: One of `PRESETS`, or a `Config`.
        options: Any keyword of `Cloud`, which describe the source, or of `Extractor`, which change the preset.

    Raises:
        ValueError: If the input or an option is not valid. Finding nothing is no error: see `Scene.why_empty`.
        OSError: If a file cannot be opened.
    """
    described = {name: options.pop(name) for name in _CLOUD_OPTIONS.intersection(options)}
    return Extractor(preset, **options).extract(source, **described)


class Extractor:
    """Extracts surfaces from many clouds, faster than `extract` since it keeps its working memory.

    It pickles, as its configuration. Threads may share one, but then take turns.

    Args:
        preset: One of `PRESETS`, or a `Config`.
        config: A TOML file whose keys replace the preset's, or a `Config` in place of a preset.
        device: "cpu". "cuda" is refused unless the wheel was built with `--features python,polylidar3d/cuda`.
        overrides: Changes to the configuration, as `Config` takes them.
    """

    def __init__(
        self,
        preset: str | Config = "auto",
        *,
        config: Config | str | os.PathLike[str] | None = None,
        device: str = "cpu",
        **overrides: Any,
    ) -> None:
        self._config = configured(preset, config, overrides)
        self._device = device
        self._native = _native.Extractor(self._config._native, device)

    @property
    def config(self) -> Config:
        """The configuration in use."""
        return self._config

    def extract(self, source: Source, **options: Any) -> Scene:
        """Finds the surfaces of one array, file or `Cloud`. The options are those of `Cloud`."""
        return _run(self._native, source, options, continued=False)

    def extract_sequence(self, frames: Iterable[Source], **options: Any) -> Iterator[Scene]:
        """Yields the surfaces of each frame in turn, with the temporal depth filter carried from one to the next."""
        native = _native.Extractor(self._config._native, self._device)
        for frame in frames:
            yield _run(native, frame, options, continued=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._config, self._device)

    def __repr__(self) -> str:
        return f"Extractor({self._config!r}, device={self._device!r})"


def configured(
    preset: str | Config, config: Config | str | os.PathLike[str] | None, overrides: dict[str, Any]
) -> Config:
    """The configuration that an `Extractor`'s arguments stand for."""
    if isinstance(config, Config):
        if preset != "auto":
            raise ValueError("pass a preset or a Config, not both")
        preset, config = config, None
    return Config(preset, file=config, **overrides)


def _restore(config: Config, device: str) -> Extractor:
    return Extractor(config, device=device)


def _run(extractor: _native.Extractor, source: Source, options: dict[str, Any], *, continued: bool) -> Scene:
    cloud = as_cloud(source, options)
    return scene_of(extractor.extract(cloud._native, continued), cloud)


def as_cloud(source: Source, options: dict[str, Any]) -> Cloud:
    """The source itself, or a `Cloud` of it with these keywords."""
    if isinstance(source, Cloud) and options:
        raise ValueError(f"pass {', '.join(sorted(options))} when making the Cloud")
    return source if isinstance(source, Cloud) else Cloud(source, **options)


def scene_of(found: _native._Found, cloud: Cloud | None) -> Scene:
    """What the compiled half found, with what the cloud knows about it."""
    for message in found["warnings"]:
        warnings.warn(message, stacklevel=4)
    scene = Scene(
        surfaces=[Surface(**parts) for parts in found["surfaces"]],
        labels=found["labels"],
        timings=found["timings"],
        chosen=found["chosen"],
        why_empty=found["why_empty"],
        _up=found["up"],
        warnings=tuple(found["warnings"]),
        notes=tuple(found["notes"]),
    )
    if cloud is not None:
        scene.labels, scene._cloud = scene.labels.reshape(cloud.shape), cloud._native
        scene.crs, scene.unit, scene.path = cloud.crs, cloud.unit, cloud.path
    if isinstance(cloud, Frame):
        scene.stamp, scene.frame_id = cloud.stamp, cloud.frame_id
    return scene


def set_threads(count: int) -> None:
    """Sets how many threads this process extracts on. 0, the default, is one a core. Results do not depend on it."""
    _native.set_threads(count)

"""A survey of any size, in this process or on a Dask cluster."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Union

from . import _native
from ._cloud import describe
from ._config import Config
from ._extract import configured, scene_of
from ._scene import Scene

Paths = Union[str, os.PathLike[str], Iterable[Union[str, os.PathLike[str]]]]

_READING = ("classes", "crs", "unit", "scan", "columns", "max_points")


@dataclass(eq=False, repr=False)
class Survey(Scene):
    """The `Scene` of all tiles together. It has no labels.

    Attributes:
        count: The number of surfaces, also if they went to files and `surfaces` is empty.
        tiles: The files that were taken, in the order of their labels.
        failures: The tiles that could not be read, each with the cause. They are also raised as warnings.
    """

    count: int = 0
    tiles: tuple[Path, ...] = ()
    failures: dict[Path, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Survey: {self.count} surfaces from {len(self.tiles) - len(self.failures)} of {len(self.tiles)} tiles>"


def survey(
    paths: Paths,
    preset: str | Config = "auto",
    *,
    client: Any = None,
    output: Paths = (),
    labels: str | os.PathLike[str] | None = None,
    memory: int | str = "2GB",
    work: str | os.PathLike[str] | None = None,
    config: Config | str | os.PathLike[str] | None = None,
    **options: Any,
) -> Survey:
    """Finds the surfaces of many tiles, or of one file of any size, as one cloud with no seams.

        survey("tiles/", classes=[6]).surfaces
        survey("tiles/", client=Client("tcp://HOST:8786"), output="/shared/roofs.fgb")

    The result is the same with any client or none, and the same as the command's. A call that was interrupted goes
    on from its finished blocks when it is repeated.

    Args:
        paths: Files and folders.
        preset: One of `PRESETS`, or a `Config`.
        client: A Dask `Client`. Its workers need this package, and must see the tiles and the work folder under the
            same paths. Without one, the tasks run in this process.
        output: Files to write the surfaces to, in place of holding them in the result. See `Scene.save`.
        labels: A .npy, .las or .laz file for each point's segment. With "{name}" or "{number}" in it, one a tile.
        memory: The memory that a task may take, in bytes or as in "500MB". It sets the size of the blocks.
        work: Where the work folder is made: by default beside the first output, or else in the temporary folder.
        config: A TOML file whose keys replace the preset's, or a `Config` in place of a preset.
        options: `classes`, `crs`, `unit`, `scan`, `columns` and `max_points` as `Cloud` takes them, and changes to the
            configuration as `Config` does.

    Raises:
        ValueError: If an option is not valid, no tile can be read, or the tiles' reference systems differ.
        OSError: If the work folder or a result cannot be written.
    """
    reading = describe(**{name: options.pop(name) for name in _READING if name in options})
    settings, outputs = configured(preset, config, options)._native, _listed(output)
    first = outputs[0] if outputs else None
    native = _native.Survey(_listed(paths), settings, reading, str(memory), labels is not None, first, work)
    is_spent = False
    try:
        label_files = [] if labels is None else [_named(labels, *tile) for tile in enumerate(native.tiles)]
        _check(outputs, label_files, native.tiles)
        native.check(outputs, label_files[0] if len(set(label_files)) == 1 else None)
        while tasks := native.pending():
            if client is None:
                for task in tasks:
                    _run(task)
            else:
                client.gather(client.map(_run, tasks, pure=False))
        facts = native.finish()
        failures = {Path(path): cause for path, cause in facts.pop("failures")}
        doubts = facts.pop("warnings")
        messages = [*doubts, *(f"{path} is left out: {cause}" for path, cause in failures.items())]
        messages += [message for path in outputs for message in native.save(path)]
        if label_files:
            native.save_labels(label_files)
        scene = Scene([]) if outputs else scene_of(native.scene(), None)
        is_spent = True
    finally:
        native.close(is_spent)
    for message in messages:
        warnings.warn(message, stacklevel=2)
    tiles = tuple(map(Path, native.tiles))
    return Survey(scene.surfaces, _up=scene._up, warnings=tuple(doubts), tiles=tiles, failures=failures, **facts)


def _run(task: bytes) -> None:
    """One task. It is a function of this module so that a worker can import it."""
    _native.run_task(task)


def _listed(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, (str, os.PathLike)) else [Path(path) for path in paths]


def _named(template: str | os.PathLike[str], number: int, tile: Path) -> Path:
    return Path(os.fspath(template).replace("{number}", f"{number:06}").replace("{name}", Path(tile).stem))


def _check(outputs: list[Path], label_files: list[Path], tiles: list[Path]) -> None:
    """Refuses, before the work is done, files that would overwrite a tile or each other, or that have no folder."""
    if len(set(label_files)) not in (1, len(label_files)):
        raise ValueError("two tiles have the same name; {number} gives each a file of labels of its own")
    inputs = {Path(tile).resolve() for tile in tiles}
    for path in [*outputs, *label_files]:
        if path.resolve() in inputs:
            raise ValueError(f"{path} is an input, which is never overwritten")
        if not path.parent.is_dir():
            raise FileNotFoundError(f"{path}: there is no folder {path.parent}")

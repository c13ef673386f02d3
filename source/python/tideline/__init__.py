"""Diffusion and reaction on domains that move.

    run = tideline.run("decay.prm", define={"k": 3}, set={"Time/End": 2})
    run.summary["species"]["u"]["mass"], run.statistics["time"], run.nodes["u"]
"""
from __future__ import annotations

import json
import os
import urllib.parse
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

__all__ = ["Frame", "InputError", "Run", "RunError", "RunWarning", "run"]
__version__ = _native.version

Columns = dict[str, NDArray[np.float64]]
Path = Union[str, "os.PathLike[str]"]
Value = Union[Path, ArrayLike]


class InputError(ValueError):
    """The input is wrong, so the run cannot start. The program would exit with status 2."""


class RunError(RuntimeError):
    """The run could not go on. `run` has its results up to there, if there are any."""

    run: Run | None = None


class RunWarning(UserWarning):
    """A reason not to trust a result."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The solution at one time."""

    time: float
    nodes: Columns = field(repr=False)
    """The columns of nodes.csv: X, Y, x, y, each species, and the derived fields."""
    cells: NDArray[np.int32] = field(repr=False)
    """For each cell, the indices of its nodes in VTK's order."""


@dataclass(frozen=True, eq=False)
class Run:
    """The results of a run. A value that does not exist is NaN."""

    summary: dict[str, Any]
    """The content of summary.json."""
    statistics: Columns = field(repr=False)
    """The columns of statistics.csv, with an entry for each step."""
    nodes: Columns = field(repr=False)
    """As Frame.nodes, at the end."""
    cells: NDArray[np.int32] = field(repr=False)
    """As Frame.cells, at the end."""
    samples: Columns = field(repr=False)
    """The same columns as `statistics`, with an entry for each of the `times`."""
    frames: list[Frame] = field(repr=False)
    """One for each of the `times`."""


def run(file: Path | None = None, *, define: Mapping[str, Value] | None = None,
        set: Mapping[str, Value] | None = None, times: ArrayLike = (),
        output: Path | None = None, resume: bool = False, overwrite: bool = False,
        threads: int = 1, verbose: bool = False) -> Run:
    """Solves a problem in this process. Raises an InputError or a RunError.

    file: a parameter file. Without one, all keys have their defaults.
    define, set: as --define and --set. A value is a number, a text, a truth value, a path, a
        point such as (0, 1), or a list of points or of formulas.
    times: ascending times, for `samples` and `frames`. They do not change the steps.
    output: the folder for the program's usual files. Without it, nothing is written.
    resume, overwrite, threads: as the program's options of these names.
    verbose: print the progress.
    """
    wanted = np.atleast_1d(np.asarray(times, dtype=float))
    if wanted.ndim != 1 or not np.all(np.isfinite(wanted)) or np.any(np.diff(wanted) < 0):
        raise InputError("times: give a list of finite times that ascend")
    if resume and (output is None or wanted.size > 0):
        raise InputError("resume needs the folder as output, and takes no times; use Output/Times")
    if threads < 1:
        raise InputError("threads: give a number from 1")

    summary, statistics, last, samples, frames = _native.run(
        os.fsencode(file or ""), _assignments(set), _assignments(define), wanted.tolist(),
        os.fsencode(output or ""), resume, overwrite, threads, verbose)
    _, nodes, cells = last or (0, {}, np.empty((0, 0), np.int32))
    result = Run(json.loads(summary), _columns(statistics), nodes, cells, _columns(samples),
                 [Frame(*frame) for frame in frames])

    for warning in result.summary["warnings"]:
        warnings.warn(warning, RunWarning, stacklevel=2)
    if result.summary["status"] != "finished":
        raise _failure(result)
    return result


def _failure(result: Run) -> RunError:
    error = RunError(result.summary["message"])
    error.run = result
    return error


def _assignments(values: Mapping[str, Value] | None) -> list[str]:
    return [f"{name}={_text(value)}" for name, value in (values or {}).items()]


def _text(value: object) -> str:
    """A value as a parameter file has it, with all its digits."""
    if isinstance(value, (np.ndarray, np.generic)):
        return _text(value.tolist())
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return "file:" + urllib.parse.quote(os.fsencode(value))
    if isinstance(value, (int, float)):
        return repr(value).lower()
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Mapping)):
        items = list(value)
        is_point = all(isinstance(item, (int, float, np.number)) for item in items)
        return (", " if is_point else "; ").join(map(_text, items))
    raise TypeError(f"{value!r} is no value for a key; give a number, a text, a path or a list")


def _columns(table: str) -> Columns:
    if not table:
        return {}
    header, *lines = table.splitlines()
    names = header.split(",")
    rows = np.array([[float(text or "nan") for text in line.split(",")] for line in lines])
    return dict(zip(names, np.ascontiguousarray(rows.reshape(-1, len(names)).T)))

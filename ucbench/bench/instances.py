"""Loads every config on every price file, and gives each pair a label of its own."""

import glob
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from ucbench.bench.horizons import Horizon
from ucbench.bench.kind import PLANT, SYSTEM, AnyProblem, Kind
from ucbench.bench.records.record import Instance
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.system.load import is_case, is_system
from ucbench.model.errors import InputError
from ucbench.model.problem import Origin


@dataclass(frozen=True)
class LoadedInstance:
    instance: Instance
    kind: Kind
    problem: AnyProblem  # over the longest horizon
    horizons: tuple[int, ...]  # in steps, rising


def load_instances(
    configs: Sequence[Path],
    prices: Sequence[Path],
    horizons: Sequence[Horizon],
    read_options: ReadOptions,
    overrides: dict[str, Any] | None = None,
) -> list[LoadedInstance]:
    """With no price files each config has its own, and with no horizons its own length."""
    config_files = _files(configs, are_configs=True)
    systems = list(filter(is_system, config_files))
    kind = SYSTEM if systems == config_files else PLANT
    # A folder of plants may hold the system that they make up.
    left_out = [] if kind is SYSTEM else systems
    notices = [f"{path} is left out: it is a system, and the run is of plants" for path in left_out]
    load, problems = kind.problems.loader(read_options, overrides), list[AnyProblem]()
    price_files: Sequence[Path | None] = _files(prices, are_configs=False) or [None]
    for price_file in price_files:
        for config in (path for path in config_files if path not in left_out):
            likely_steps = problems[-1].steps if problems else 1
            problems.append(_load(partial(load, config, price_file), horizons, likely_steps))
    price_labels = _price_labels(problems) if kind is PLANT else [""] * len(problems)
    labels = zip(_unit_labels(problems, kind), price_labels, strict=True)
    return [
        LoadedInstance(
            _instance(problem, *label, notices),
            kind,
            problem,
            tuple(sorted({each.steps(problem) for each in horizons} or {problem.steps})),
        )
        for problem, label in zip(problems, labels, strict=True)
    ]


def load_instance(
    config: Path,
    prices: Path | None,
    horizons: Sequence[Horizon],
    read_options: ReadOptions,
    overrides: dict[str, Any],
) -> LoadedInstance:
    loaded, *others = load_instances([config], [prices] if prices else [], horizons, read_options, overrides)
    if others or not loaded.kind.is_papers:
        raise InputError(f"{config}: this study takes one plant's config and one price file")
    return loaded


def _files(arguments: Sequence[Path], *, are_configs: bool) -> list[Path]:
    """Each file once, however it is spelt."""
    files: dict[str, Path] = {}
    for argument in arguments:
        for path in _expanded(argument, folders=are_configs):
            # A link to a config is another config, since the files that it names lie beside the link.
            real = Path(os.path.realpath(path.parent), path.name) if are_configs else os.path.realpath(path)
            files.setdefault(os.path.normcase(real), path)
    return list(files.values())


def _expanded(path: Path, folders: bool) -> list[Path]:
    if folders and path.is_dir():
        files = [each for each in path.iterdir() if each.name[0] != "."]
        found = [each for each in files if each.suffix.lower() == ".toml"] or list(filter(is_case, files))
        if not found:
            raise InputError(f"{path}: this folder holds no .toml config and no .json case")
        return sorted(found)
    # Windows' shells pass a pattern on as it is.
    if glob.escape(str(path)) != str(path) and not os.path.exists(path):  # noqa: PTH110
        found = [Path(each) for each in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        if not found:
            raise InputError(f"{path}: no file matches this pattern")
        return sorted(found)
    return [path]


def _load(
    load: Callable[[int | None], AnyProblem], horizons: Sequence[Horizon], likely_steps: int
) -> AnyProblem:
    if not any(each.unit for each in horizons):
        return load(max((each.count for each in horizons), default=None))
    # A duration's steps are known only once the config is loaded. In a fleet they are the last config's.
    problem = None
    with suppress(InputError):
        problem = load(likely_steps)
    problem = problem or load(1)
    steps = max(each.steps(problem) for each in horizons)
    return problem if steps == problem.steps else load(steps)


def _unit_labels(problems: list[AnyProblem], kind: Kind) -> list[str]:
    names = {each.origin.config_path: kind.problems.name(each) for each in problems}
    choices = [[name, *(f"{name} ({tail})" for tail in _tails(path))] for path, name in names.items()]
    labels = dict(zip(names, _distinct(choices), strict=True))
    return [labels[each.origin.config_path] for each in problems]


def _price_labels(problems: list[AnyProblem]) -> list[str]:
    """Two columns or sets of rows of one file are different prices, and two ways to one file are the same."""
    real_path = cache(os.path.realpath)
    keys = [(real_path(each.origin.prices_path), _selection(each.origin)) for each in problems]
    origins = {key: each.origin for key, each in zip(keys, problems, strict=True)}
    columns = Counter(path for path, _ in origins)
    choices = []
    for (path, column), origin in origins.items():
        suffix = f" ({column})" if columns[path] > 1 else ""
        choices.append([name + suffix for name in (origin.prices_name, *_tails(origin.prices_path))])
    labels = dict(zip(origins, _distinct(choices), strict=True))
    return [labels[key] for key in keys]


def _selection(origin: Origin) -> str:
    """The column, and the rows if the config chooses some."""
    table = origin.config["prices"]
    where = table.get("where") if isinstance(table, dict) else None
    return ", ".join(
        [str(origin.config["price_column"]), *(f"{k}={v}" for k, v in dict(where or {}).items())]
    )


def _tails(path: str) -> Iterator[str]:
    parts = Path(os.path.normpath(path)).parts
    return ("/".join(parts[-count:]) for count in range(1, len(parts) + 1))


def _distinct(choices: list[list[str]]) -> list[str]:
    """For each, the first of its choices that no other has. Once those run out, it gets a number."""
    labels, level = [each[0] for each in choices], 0
    while clashes := {label for label, count in Counter(labels).items() if count > 1}:
        level += 1
        for number, label in enumerate(labels):
            if label in clashes:
                own = choices[number]
                labels[number] = own[level] if level < len(own) else f"{label} #{number + 1}"
    return labels


def _instance(problem: AnyProblem, unit: str, prices: str, notices: list[str]) -> Instance:
    origin = problem.origin
    return Instance(
        unit=unit,
        prices=prices,
        synthetic=origin.synthetic,
        currency=origin.currency,
        config_path=origin.config_path,
        prices_path=origin.prices_path,
        config=origin.config,
        hashes=origin.hashes,
        notices=[*origin.notices, *notices],
        begin=problem.time_at(0).isoformat(),
        step_minutes=problem.step_minutes,
        overrides=origin.overrides,
    )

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
from ucbench.bench.records.record import Instance
from ucbench.inputs.load import Loader
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.errors import InputError
from ucbench.model.problem import Origin, Problem


@dataclass(frozen=True)
class LoadedInstance:
    instance: Instance
    problem: Problem  # over the longest horizon
    horizons: tuple[int, ...]  # in steps, rising


def load_instances(
    configs: Sequence[Path],
    prices: Sequence[Path],
    horizons: Sequence[Horizon],
    read_options: ReadOptions,
    overrides: dict[str, Any] | None = None,
) -> list[LoadedInstance]:
    """With no price files each config has its own, and with no horizons its own length."""
    loader, problems = Loader(read_options), list[Problem]()
    config_files = _files(configs, are_configs=True)
    price_files: Sequence[Path | None] = _files(prices, are_configs=False) or [None]
    for price_file in price_files:
        for config in config_files:
            likely_steps = problems[-1].steps if problems else 1
            problems.append(
                _load(partial(loader.load, config, price_file, overrides=overrides), horizons, likely_steps)
            )
    labels = zip(_unit_labels(problems), _price_labels(problems), strict=True)
    return [
        LoadedInstance(
            _instance(problem, *label),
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
    if others:
        raise InputError(f"{config}: this study takes one config and one price file")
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
        found = [each for each in path.iterdir() if each.suffix.lower() == ".toml" and each.name[0] != "."]
        if not found:
            raise InputError(f"{path}: this folder holds no .toml config")
        return sorted(found)
    # Windows' shells pass a pattern on as it is.
    if glob.escape(str(path)) != str(path) and not os.path.exists(path):  # noqa: PTH110
        found = [Path(each) for each in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        if not found:
            raise InputError(f"{path}: no file matches this pattern")
        return sorted(found)
    return [path]


def _load(load: Callable[[int | None], Problem], horizons: Sequence[Horizon], likely_steps: int) -> Problem:
    if not any(each.unit for each in horizons):
        return load(max((each.count for each in horizons), default=None))
    # A duration's steps are known only once the config is loaded. In a fleet they are the last config's.
    problem = None
    with suppress(InputError):
        problem = load(likely_steps)
    problem = problem or load(1)
    steps = max(each.steps(problem) for each in horizons)
    return problem if steps == problem.steps else load(steps)


def _unit_labels(problems: list[Problem]) -> list[str]:
    names = {each.origin.config_path: each.unit.name for each in problems}
    choices = [[name, *(f"{name} ({tail})" for tail in _tails(path))] for path, name in names.items()]
    labels = dict(zip(names, _distinct(choices), strict=True))
    return [labels[each.origin.config_path] for each in problems]


def _price_labels(problems: list[Problem]) -> list[str]:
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


def _instance(problem: Problem, unit: str, prices: str) -> Instance:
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
        notices=list(origin.notices),
        begin=problem.time_at(0).isoformat(),
        step_minutes=problem.step_minutes,
        overrides=origin.overrides,
    )

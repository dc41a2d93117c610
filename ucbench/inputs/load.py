"""A config and the data that it names, as a `Problem`."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ucbench.inputs.config.assembly import build_problem
from ucbench.inputs.config.document.hints import nearest
from ucbench.inputs.config.document.reading import ConfigSource, read_document
from ucbench.inputs.config.files import DataFiles
from ucbench.inputs.config.horizon import GivenSteps, checked_steps
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.problem import Problem


def load(
    config: ConfigSource,
    prices: Any = None,
    steps: GivenSteps = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    after: str | Path | None = None,
    column: str | None = None,
    **read_options: Any,
) -> Problem:
    """Make a problem from a config and its prices. Data from memory gets the same checks as a file.

    What was assumed, and what looks like a slip, is in `problem.origin.notices`.

    Args:
        config: A TOML file, or a dict with the same tables.
        prices: Prices in place of the config's own: a file or a pattern of files, a pandas Series with its
            times, a pandas or polars frame, a dict, or bare values with `start` and `step_minutes`.
        steps: The number of steps or a duration such as `1d`, in place of the config's own.
        overrides: Values in place of the config's own, by dotted keys such as `unit.p_max_mw`,
            `start.hot.cost_eur` or `start.0.cost_eur`. Where a config takes a series, the value may be one
            from memory. None removes a key.
        after: A schedule file. The horizon begins where it ends, in its state and with what it has used of
            the caps and minimums.
        column: The column of prices, where there are several.
        **read_options: How to read the prices, as the options of `ucbench prices` say it: `where`,
            `time_column`, `period_column`, `stamps`, `unit`, `timezone`, `date_order`, `decimal`, `encoding`,
            `trust_clock`, `fill_gaps`, `day_begins`, `start` and `step_minutes`.

    Raises:
        InputError: The config, an override or some data is wrong. The message names the place and the cause.
        TypeError: There is no option of that name.

    >>> import ucbench
    >>> problem = ucbench.load(
    ...     "configs/ccgt.toml",
    ...     prices=[30, 55, 80, 45],
    ...     start="2024-01-01T00:00",
    ...     step_minutes=60,
    ...     overrides={"unit.p_max_mw": 400, "start.hot.cost_eur": 9000},
    ... )
    >>> problem.steps, problem.unit.p_max_mw, problem.unit.starts[0].cost_eur
    (4, 400.0, 9000.0)
    """
    known = [each.name for each in fields(ReadOptions)]
    for name in read_options.keys() - known:
        guess = nearest(name, [*known, "prices", "steps", "overrides"])
        raise TypeError(f"load() has no argument {name!r}" + f"; did you mean {guess}?" * bool(guess))
    return Loader(ReadOptions(column=column, **read_options)).load(config, prices, steps, overrides, after)


class Loader:
    """Loads many configs, and reads each data file only once."""

    def __init__(self, read_options: ReadOptions | None = None) -> None:
        self._read_options = read_options or ReadOptions()
        self._flags = self._read_options.given()
        self._files = DataFiles()

    def load(
        self,
        config: ConfigSource,
        prices: Any = None,
        steps: GivenSteps = None,
        overrides: Mapping[str, Any] | None = None,
        after: str | Path | None = None,
    ) -> Problem:
        steps = checked_steps(steps)
        document = read_document(config, overrides)
        if after is None:
            return build_problem(document, self._files, prices, steps, self._flags)
        from ucbench.inputs.after import Earlier

        earlier = Earlier(Path(after), document, self._files, self._read_options.timezone)
        document.config["begin"] = earlier.end.isoformat()
        return earlier.followed_by(build_problem(document, self._files, prices, steps, self._flags))

    def read_options_for(
        self, config: ConfigSource, overrides: Mapping[str, Any] | None = None
    ) -> ReadOptions:
        """How to read further price files on a config's clock. `load` takes such a `PriceSeries` as it is."""
        own = read_document(config, overrides).config["timezone"]
        return replace(self._read_options, timezone=self._read_options.timezone or own)

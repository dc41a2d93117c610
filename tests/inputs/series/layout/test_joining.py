"""One series from many sheets or files."""

import pytest

from tests.inputs.series.files import ramp, said
from tests.inputs.series.formats.test_forms import zipped
from tests.inputs.series.markets import rows, steps_of
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_prices

STEPS = steps_of("Europe/Vienna", "2024-10-26", 60, 3)
PLAIN = rows("time,price", "{s:%Y-%m-%d %H:%M},{p}")


def archive(*texts):
    return zipped(**{f"{at}.csv": text for at, text in enumerate(texts)})


def test_parts_in_any_order_that_overlap_in_the_repeated_hour(files):
    series = files.read(archive(PLAIN(STEPS[20:]), PLAIN(STEPS[:40])))
    assert series.values.tolist() == ramp(73)
    assert 'joined 2 sheets or files, "0.csv" to "1.csv"' in said(series)


def test_overlaps_must_agree(files):
    content = archive(PLAIN(STEPS[:12]), PLAIN(STEPS[10:]).replace(",11.5", ",99"))
    assert "1.csv, line 3: a duplicate of 2024-10-26 11:00+02:00 with another value" in files.refusal(content)
    assert len(files.read(content, column="0.csv: price").values) == 12


def test_a_missing_part_is_a_gap(files):
    assert "1.csv, line 2: a gap" in files.refusal(archive(PLAIN(STEPS[:24]), PLAIN(STEPS[49:])))


def test_the_parts_together_settle_day_and_month(files):
    steps = steps_of("Europe/Vienna", "2024-02-01", 60)
    write = rows("time,price", "{s:%d/%m/%Y %H:%M},{p}")
    assert files.read(archive(write(steps[:24]), write(steps[24:]))).begin.month == 2


def test_each_part_keeps_its_own_zone_and_unit(files):
    other = rows("time (UTC);price (EUR/kWh)", "{utc:%d.%m.%Y %H:%M};{tenth}")
    content = archive(PLAIN(STEPS[:24]).replace("price", "price (EUR/MWh)"), other(STEPS[24:]))
    assert "several series" in files.refusal(content)
    assert files.read(content, column="price").values.tolist() == ramp(73)


def test_parts_in_two_currencies(files):
    parts = (
        f"Prices in {code}\n{PLAIN(steps)}" for code, steps in (("EUR", STEPS[:24]), ("NOK", STEPS[24:]))
    )
    assert '"1.csv" in NOK/MWh' in files.refusal(archive(*parts))


def test_a_part_without_the_series_is_named(files):
    content = archive(PLAIN(STEPS[:24]), PLAIN(STEPS[24:]).replace("price", "other"))
    assert 'took nothing from 1 other table: "1.csv"' in said(files.read(content, column="price"))


def test_all_parts_together_settle_what_where_means(files):
    first, second = (
        rows("time,hub,price", "{s:%Y-%m-%d %H:%M}," + hub + ",{p}") for hub in ("WEST", "WEST END")
    )
    series = files.read(archive(first(STEPS[:24]), second(STEPS[24:])), where={"hub": "WEST"})
    assert len(series.values) == 24
    assert 'passed over "1.csv"' in said(series)


def test_a_pattern_in_a_folder_with_brackets(tmp_path):
    folder = tmp_path / "data [2024]"
    folder.mkdir()
    (folder / "a.csv").write_text(PLAIN(STEPS[:24]))
    one = read_prices(folder / "*.csv", ReadOptions())
    (folder / "b.csv").write_text(PLAIN(STEPS[24:]))
    both = read_prices(folder / "*.csv", ReadOptions())
    assert (len(one.values), both.values.tolist()) == (24, ramp(73))
    assert one.sha256 != both.sha256
    with pytest.raises(InputError, match="no file matches"):
        read_prices(folder / "*.txt", ReadOptions())


def test_the_clean_file_never_replaces_a_part(cli, tmp_path):
    for name, steps in (("a.csv", STEPS[:24]), ("b.csv", STEPS[24:])):
        (tmp_path / name).write_text(PLAIN(steps))
    assert cli("prices", tmp_path / "*.csv", "--to", tmp_path / "b.csv").code == 2
    assert (tmp_path / "b.csv").read_text() == PLAIN(STEPS[24:])


def test_a_file_for_each_step(files):
    steps = steps_of("Europe/Vienna", "2024-06-01", 60, 1)
    write = rows("Interval end,price", "{e:%Y-%m-%d %H:%M},{p}")
    series = files.read(archive(*(write([step]) for step in steps)))
    assert (series.begin, series.values.tolist()) == (steps[0].start, ramp(24))


def test_a_whole_day_shows_the_periods_of_an_incomplete_one(files):
    write = rows("Tarih,Dilim,price", "{s:%d.%m.%Y},{n},{p}")
    assert files.read(archive(write(STEPS[:24]), write(STEPS[24:26]))).values.tolist() == ramp(26)

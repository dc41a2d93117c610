import pytest

from tests.inputs.series.files import facts
from tests.inputs.series.markets import rows, steps_of
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.price_columns import read_price_columns

STEPS = steps_of("Europe/Vienna", "2024-10-26", 60)
WRITE = rows("time,a,Load,b,c [EUR/kWh]", "{s:%Y-%m-%d %H:%M},{p},900,{other},{tenth}")
TEXT = WRITE(STEPS)


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        WRITE(STEPS[::-1]) + "Mean,1,2,3,4\n",
        WRITE(STEPS[:5] + STEPS[7:]),
        WRITE(STEPS + STEPS[-2:]),
        TEXT.replace(",1.75,", ",,"),
        TEXT.replace(",1.75,", ",,").replace(",48.5,", ",,"),
    ],
    ids=["plain", "newest first", "a gap", "repeats", "a blank", "other blanks"],
)
def test_each_column_is_as_if_read_alone(files, text):
    columns = read_price_columns(files.write(text), ReadOptions(fill_gaps=True))
    assert [each.column for each in columns] == ["a", "b", "c [EUR/kWh]"]
    for each in columns:
        alone = files.read(text, column=each.column, fill_gaps=True)
        assert facts(each) == facts(alone)
        assert set(alone.notices) <= set(each.notices)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace(",6.75,", ",,"), "line 7: a gap"),
        (TEXT.replace(",6.75,", ",x,"), 'line 7: "x" is not a number'),
        (TEXT + "2024-10-26 00:00,0.5,900,9,0.0005\n", "line 51: a duplicate"),
    ],
    ids=["gap", "text", "duplicate"],
)
def test_a_fault_names_its_column(files, text, cause):
    with pytest.raises(InputError, match=f'prices.csv: column "b": {cause}'):
        read_price_columns(files.write(text), ReadOptions())

from tests.helpers import ROOT
from ucbench.inputs.synthetic_reserves import synthetic_reserve_file


def test_the_synthetic_reserve_prices_are_those_that_the_code_gives():
    assert synthetic_reserve_file() == (ROOT / "prices/synthetic-reserves-2017.csv").read_bytes()

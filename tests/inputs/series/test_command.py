import pytest

from tests.inputs.series.files import LAYOUTS, on_hours, plant, table, times
from ucbench import InputError, load

APG = LAYOUTS / "october" / "apg-exaa-15min.csv"


def test_shows_what_was_understood(cli, files):
    path = files.write(table("time,Preis [ct/kWh]", times("2024-06-01", 48, 30)))
    assert cli("prices", path).out.splitlines() == [
        f"File     {path}",
        "Column   Preis [ct/kWh]",
        "Unit     EUR/MWh (the file has ct/kWh)",
        "Zone     Europe/Vienna",
        "Step     30 minutes",
        "Range    2024-06-01 00:00+02:00 to 2024-06-02 00:00+02:00",
        "Steps    48 (24 hours)",
        "Minimum  5.00 at 2024-06-01 00:00+02:00",
        "Mean     240.00",
        "Maximum  475.00 at 2024-06-01 23:30+02:00",
        f'Config   prices = {{ file = "{path.as_posix()}", timezone = "Europe/Vienna" }}',
        "Notice   converted from ct/kWh to EUR/MWh (times 10)",
    ]


def test_writes_the_clean_series_and_a_plot(cli, tmp_path):
    clean, plot = tmp_path / "new" / "clean.csv", tmp_path / "prices.png"
    assert cli("prices", APG, "--to", clean, "--plot", plot).code == 0
    assert clean.read_bytes() == (APG.parent / "expected-15min.csv").read_bytes()
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_clean_file_keeps_currency_and_digits(cli, files, tmp_path):
    path = files.write("time,£/MWh\n2024-06-01 00:00,0.12345\n")
    cli("prices", path, "--to", tmp_path / "clean.csv", "--timezone", "Europe/London")
    assert (
        tmp_path / "clean.csv"
    ).read_text() == "time,price_gbp_per_mwh\n2024-06-01T00:00:00+01:00,0.12345\n"


def test_never_overwrites_its_input(cli, files):
    path = files.write(APG.read_bytes())
    assert cli("prices", path, "--to", path).code == 2
    assert path.read_bytes() == APG.read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        ("--column", "none"),
        ("--timezone", "Mars"),
        ("--plot", "p.doc"),
        ("--to", "p.xlsx"),
        ("--encoding", "none"),
    ],
)
def test_bad_options_exit_2(cli, files, arguments, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    outcome = cli("prices", files.write(table("time,price", times("2024-06-01", 3))), *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert arguments[1] in outcome.err


def test_names_stay_text(cli, files, tmp_path):
    path = files.write(table("time,[red]$\\frac$\x1b[2J", times("2024-06-01", 3)))
    assert "[red]$\\frac$\\x1b[2J" in cli("prices", path, "--plot", tmp_path / "p.svg").out


def test_the_config_line_reads_the_file_again(cli, tmp_path):
    path = tmp_path / "it's ä.csv"
    path.write_text('time,hub name,MW\n2024-06-01 00:00,a"\\b,5\n2024-06-01 00:00,c,7\n', encoding="utf-8")
    flags = ("--column", "MW", "--where", 'hub name=a"\\b', "--unit", "$/kWh", "--timezone", "Asia/Tokyo")
    line = next(each for each in cli("prices", path, *flags).out.splitlines() if each.startswith("Config"))
    unit = "[unit]\np_min_mw = 1\np_max_mw = 2\n[fuel]\nefficiency = 0.5\n"
    unit += "[costs]\nfuel_eur_per_mwh = 1\n[[start]]"
    config = tmp_path / "elsewhere" / "unit.toml"
    config.parent.mkdir()
    config.write_text(f"{line.removeprefix('Config')}\n{unit}", encoding="utf-8")
    problem = load(config)
    assert (problem.price_eur_per_mwh.tolist(), problem.origin.currency) == ([5000], "USD")
    assert problem.begin.timestamp() % 86_400 == 15 * 3600


@pytest.mark.parametrize(
    ("header", "options", "unit"),
    [
        ("Load (MW)", (), "MW"),
        ("Load (MW)", ("--column", "Load (MW)"), "MW"),
        ("value", ("--unit", "MW"), "MW"),
        ("value", ("--unit", "°C"), "°C"),
        ("Air temperature [°C]", (), "°C"),
        ("Availability %", (), "%"),
        ("Netzlast [MWh]", (), "MWh"),
    ],
)
def test_other_series_keep_their_unit(cli, files, tmp_path, header, options, unit):
    path, clean = files.write(table(f"time,{header}", times("2024-06-01", 3))), tmp_path / "clean.csv"
    for arguments in ((path, *options, "--to", clean), (clean,)):
        lines = cli("prices", *arguments).out.splitlines()
        assert {f"Unit     {unit}", "Steps    3 (3 hours)", "Mean     1.50"} <= set(lines)


def test_a_temperature_is_no_factor(files):
    path = files.write(table("time,Temperature (°C)", times("2024-06-01", 3)))
    with pytest.raises(InputError, match="no column of factors"):
        on_hours(plant(fuel={"efficiency": 0.5, "factor": {"file": str(path)}}), "2024-06-01", 3)

"""Files with made-up prices in the manner of further publishers, over a change of the clock.

Each function takes the steps' starts and ends, and returns the file's text. The prices are `ramp`'s.
"""

from datetime import UTC, timedelta
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.inputs.series.files import ramp, times


class Step(NamedTuple):
    start: object
    end: object
    number: int  # in its day, from 1
    price: float


def steps_of(zone, first_day, minutes, days=2):
    stamps = times(first_day, days * 25 * 60 // minutes + 1, minutes, ZoneInfo(zone))
    count = sum(stamp.date() < stamps[0].date() + timedelta(days) for stamp in stamps)
    numbers = [at for _, day in groupby(stamps, lambda stamp: stamp.date()) for at, _ in enumerate(day, 1)]
    return list(map(Step, stamps, stamps[1:], numbers, ramp(count)))


def rows(header, *forms):
    def write(steps):
        lines = (
            form.format(
                s=step.start,
                e=step.end,
                utc=step.start.astimezone(UTC),
                utc_end=step.end.astimezone(UTC),
                n=step.number,
                p=step.price,
                comma=str(step.price).replace(".", ","),
                other=step.price + 1.25,
                tenth=step.price / 1000,
                he=step.start.hour + 1,
                hour=(step.number + 3) // 4,
                quarter=step.start.minute // 15 + 1,
                flag="NY"[step.start.fold],
                x="X" * step.start.fold,
                star="*" * step.start.fold,
            )
            for step in steps
            for form in forms
        )
        return "\n".join([header, *lines]) + "\n"

    return write


def miso(steps):
    hours = ",".join(f"HE {step.number}" for step in steps)
    lines = [
        f"{node},Hub,{kind}," + ",".join(str(step.price + shift) for step in steps)
        for node, kind, shift in (("A.HUB", "LMP", 3), ("B.HUB", "LMP", 0), ("B.HUB", "MCC", -9))
    ]
    title = f"Day Ahead Market ExPost LMPs\n{steps[0].start:%m/%d/%Y}\n\n"
    return (
        f"{title},,,All Hours-Ending are Eastern Standard Time (EST)\nNode,Type,Value,{hours}\n"
        + "\n".join(lines)
    )


def ote(steps):
    title = f"Výsledky denního trhu ČR - {steps[0].start:%d.%m.%Y}\n\n"
    return rows(title + "Hodina;Cena (EUR/MWh);Množství (MWh)", "{n};{comma};2500,5")(steps)


# For each row of the docs' table: the writer, the steps, and the currency that comes out.
MARKETS = {
    "AEMO, dispatch report": (
        rows(
            "C,NEMP.WORLD,DISPATCHIS,AEMO,PUBLIC,2024/04/08,00:00:12\n"
            "I,DISPATCH,PRICE,5,SETTLEMENTDATE,RUNNO,REGIONID,RRP,EEP,LASTCHANGED",
            'D,DISPATCH,PRICE,5,"{e:%Y/%m/%d %H:%M:%S}",1,NSW1,{p},0,"{s:%Y/%m/%d %H:%M}:07"',
            'D,DISPATCH,PRICE,5,"{e:%Y/%m/%d %H:%M:%S}",1,VIC1,{other},0,"{s:%Y/%m/%d %H:%M}:07"',
        ),
        ("Australia/Brisbane", "2024-04-06", 5),
        "AUD",
    ),
    "AESO": (
        rows(
            'Pool Price\n\n""\nDate (HE),Price ($),30Ravg ($),AIL Demand (MW)',
            '"{s:%m/%d/%Y} {he:02}{star}","{p}","{other}","9500.0"',
        ),
        ("America/Edmonton", "2024-11-02", 60),
        "CAD",
    ),
    "Electricity Authority, New Zealand": (
        rows(
            "TradingDate,TradingPeriod,PublishDateTime,PointOfConnection,Island,DollarsPerMegawattHour",
            "{s:%Y-%m-%d},{n},{s:%Y-%m-%dT%H:%M}:21.000+13:00,BEN2201,SI,{other}",
            "{s:%Y-%m-%d},{n},{s:%Y-%m-%dT%H:%M}:21.000+13:00,OTA2201,NI,{p}",
        ),
        ("Pacific/Auckland", "2024-04-06", 30),
        "NZD",
    ),
    "Energinet": (
        rows(
            "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
            "{utc:%Y-%m-%d %H:%M};{s:%Y-%m-%d %H:%M};DK1;{comma};1,5",
            "{utc:%Y-%m-%d %H:%M};{s:%Y-%m-%d %H:%M};DK2;7,5;1,5",
        ),
        ("Europe/Vienna", "2024-10-26", 60),
        "DKK",
    ),
    "ERCOT, real time": (
        rows(
            "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Settlement Point Name,"
            "Settlement Point Type,Settlement Point Price",
            "{s:%m/%d/%Y},{he},{quarter},{flag},HB_NORTH,HU,{p}",
            "{s:%m/%d/%Y},{he},{quarter},{flag},HB_WEST,HU,{other}",
        ),
        ("America/Chicago", "2024-11-02", 15),
        "USD",
    ),
    "GME": (
        rows("Data;Ora;Periodo;PUN;NORD", "{s:%Y%m%d};{hour};{n};{comma};77,5"),
        ("Europe/Vienna", "2025-10-25", 15),
        "EUR",
    ),
    "ISO New England": (
        rows(
            '"C","Day-Ahead Energy Market Hourly LMP Report"\n'
            '"H","Date","Hour Ending","Location ID","Locational Marginal Price","Energy Component"\n'
            '"H","Date","HE","String","Number","Number"',
            '"D","{s:%m/%d/%Y}","{he:02}{x}","4000",{p},{other}',
            '"D","{s:%m/%d/%Y}","{he:02}{x}","4001",{other},{other}',
        ),
        ("America/New_York", "2024-11-02", 60),
        "USD",
    ),
    "JEPX": (
        lambda steps: rows(
            "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh)",
            "{s:%Y/%m/%d},{n},15000000,{tenth},9.5",
        )(steps).encode("cp932"),
        ("Asia/Tokyo", "2024-04-01", 30),
        "JPY",
    ),
    "MISO": (miso, ("Etc/GMT+5", "2024-07-20", 60, 1), "USD"),
    "NYISO": (
        rows(
            '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"',
            '"{e:%m/%d/%Y %H:%M:%S}","CAPITL",61757,{other},0.5',
            '"{e:%m/%d/%Y %H:%M:%S}","N.Y.C.",61761,{p},0.5',
        ),
        ("America/New_York", "2024-11-02", 5),
        "USD",
    ),
    "OTE": (ote, ("Europe/Vienna", "2024-10-27", 60, 1), "EUR"),
    "PSE": (
        rows("Data;Godzina;RCE", "{s:%Y%m%d};{n};{comma}"),
        ("Europe/Vienna", "2024-03-30", 60),
        "PLN",
    ),
    "SPP": (
        rows(
            "Interval,GMTIntervalEnd,Settlement Location,LMP,MLC,MCC,MEC",
            "{e:%m/%d/%Y %H:%M:%S},{utc_end:%m/%d/%Y %H:%M:%S},SPPNORTH_HUB,{p},0.1,0.2,{other}",
            "{e:%m/%d/%Y %H:%M:%S},{utc_end:%m/%d/%Y %H:%M:%S},SPPSOUTH_HUB,{other},0.1,0.2,{other}",
        ),
        ("America/Chicago", "2024-11-02", 60),
        "USD",
    ),
}

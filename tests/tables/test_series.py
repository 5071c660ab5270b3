"""Series tables: date spellings, time zones and both daylight-saving days."""

from pathlib import Path

import pandas as pd
import pytest

from festivpy.errors import InputError, InputWarning
from festivpy.tables import TableOptions, read_series_table

CHICAGO = "America/Chicago"
ERCOT = Path(__file__).parents[3] / "shared/data/ercot-2018"


@pytest.fixture
def read(tmp_path):
    def read(text, options=None, **keys):
        (tmp_path / "load.csv").write_text(text)
        return read_series_table(tmp_path / "load.csv", TableOptions(**options or {}), **keys)

    return read


def counted(stamps, header="time"):
    """A table whose values count its rows."""
    return f"{header},east\n" + "".join(f"{stamp},{k}\n" for k, stamp in enumerate(stamps))


def assert_hourly_from(frame, first):
    assert frame["time"].tolist() == list(pd.date_range(first, periods=len(frame), freq="h"))
    assert frame["east"].tolist() == list(range(len(frame)))


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-03-14T13:00:00.000",
        "2024/3/14 13:00",
        "3/14/2024 1:00 PM",
        "3/14/24 1 pm",
        "14/03/2024 13:00",
        "14.03.2024 13.00",
        "14-Mar-24 13:00:00",
        '"Thursday, March 14th, 2024 13:00"',
        "14MAR2024:13:00:00",
        "20240314T130000",
        "202403141300",
        "45365.54167",
    ],
)
def test_date_spellings(read, stamp):
    frame = read(counted([stamp]))
    assert frame["time"].dtype == "datetime64[s]"
    assert_hourly_from(frame, "2024-03-14 13:00")


def test_an_ambiguous_date_names_the_key_that_settles_it(read):
    text = counted(["03/04/2024 00:00", "03/04/2024 01:00"])
    with pytest.raises(InputError, match=r"row 2, column time.*files\.date_order"):
        read(text)
    assert_hourly_from(read(text, {"date_order": "dmy"}), "2024-04-03")
    assert_hourly_from(read(text, {"date_order": "mdy"}), "2024-03-04")


def test_consecutive_days_settle_the_order(read):
    assert_hourly_from(read(counted(["03/04/2024 23:00", "04/04/2024 00:00"])), "2024-04-03 23:00")


def test_an_untidy_file_reads_like_a_clean_one(read):
    frame = read(
        "Load, in MW\n\n East ; TIME ;\n1.002,5;01.02.2024 01:00;\n;;\n\n7;01.02.2024 00:00;\n"
    )
    assert list(frame.columns) == ["time", "East"]
    assert frame["East"].tolist() == [7, 1002.5]
    assert frame.attrs["path"].name == "load.csv"


def test_three_decimals_after_a_semicolon_are_ambiguous(read):
    with pytest.raises(InputError, match=r"files\.decimal"):
        read("time;east\n2024-01-01 00:00;1.250\n")


SPRING = [f"2018-03-11 0{hour}:00" for hour in (0, 1, 3, 4)]
AUTUMN = [f"2018-11-04 0{hour}:00" for hour in (0, 1, 1, 2)]


@pytest.mark.parametrize(
    ("stamps", "first"), [(SPRING, "2018-03-11"), (AUTUMN, "2018-11-03 23:00")]
)
def test_daylight_saving_days_keep_every_hour(read, stamps, first):
    assert_hourly_from(read(counted(stamps), timezone=CHICAGO), first)
    header, *rows = counted(stamps).splitlines()
    assert_hourly_from(read("\n".join([header, *rows[::-1]]), timezone=CHICAGO), first)
    with pytest.raises(InputError, match=r"row 4.*daylight saving.*timezone"):
        read(counted(stamps))


@pytest.mark.parametrize("day", ["2018-03-11", "2018-11-04"])
def test_stamps_that_run_through_a_clock_change_are_standard_time(read, day):
    assert_hourly_from(read(counted(f"{day} 0{h}:00" for h in range(5)), timezone=CHICAGO), day)


def test_a_repeated_hour_in_shuffled_rows_is_refused(read):
    stamps = ["2018-11-04 02:00", *AUTUMN[:3], "2018-11-04 03:00"]
    with pytest.raises(InputError, match="cannot be told apart"):
        read(counted(stamps), timezone=CHICAGO)


def test_offsets_and_declared_zones_are_converted(read):
    text = counted(["2018-11-04 01:00-05:00", "2018-11-04T01:00:00-0600", "2018-11-04 08:00Z"])
    assert_hourly_from(read(text, timezone=CHICAGO), "2018-11-04")
    with pytest.warns(InputWarning, match="UTC-6"):
        assert_hourly_from(read(text), "2018-11-04")
    summer = counted(["2018-07-01 06:00"])
    assert_hourly_from(read(summer, timezone=CHICAGO, stamped_in="UTC"), "2018-07-01")
    assert_hourly_from(read(summer, timezone=CHICAGO, stamped_in=CHICAGO), "2018-07-01 05:00")
    with pytest.warns(InputWarning, match=r'daylight-saving.*stamped_in.*"Etc/GMT\+6"'):
        assert_hourly_from(read(summer, timezone=CHICAGO), "2018-07-01 05:00")
    with pytest.raises(InputError, match="did you mean 'America/Chicago'"):
        read(summer, timezone="America/Chicgo")


@pytest.mark.parametrize(
    ("rows", "first"),
    [
        (["01/13/2018,23:00,N", "01/13/2018,24:00,N", "01/14/2018,1,N"], "2018-01-13 22:00"),
        ([f"2018-03-11,{hour},N" for hour in (1, 2, 4)], "2018-03-11"),
        ([f"2018-03-11,{hour},N" for hour in (1, 3, 4)], "2018-03-11"),
        ([f"2018-11-04,{end}" for end in ("1,N", "2,N", "2,Y", "3,N")], "2018-11-03 23:00"),
    ],
)
def test_hour_ending(read, rows, first):
    text = counted(rows, "Delivery Date,Hour Ending,Repeated Hour Flag")
    assert_hourly_from(read(text, timezone=CHICAGO), first)


def test_hour_ending_in_one_column(read):
    rows = ["11/03/2018 24:00", *(f"11/04/2018 {end}" for end in ("01:00", "02:00", "02:00 DST"))]
    assert_hourly_from(read(counted(rows, "Hour Ending"), timezone=CHICAGO), "2018-11-03 22:00")


@pytest.mark.parametrize("base", [0, 1])
def test_a_bare_hour_counts_from_what_the_day_shows(read, base):
    rows = [f"2018-01-13,{hour + base}" for hour in range(24)]
    assert_hourly_from(read(counted(rows, "Date,Hour")), "2018-01-13")
    with pytest.raises(InputError, match="from 0 or from 1"):
        read(counted(rows[3:9], "Date,Hour"))
    rename = {"Hour": "hour ending" if base else "hour beginning"}
    assert_hourly_from(read(counted(rows[3:9], "Date,Hour"), rename=rename), "2018-01-13 03:00")


def test_vintages_quantiles_and_renaming(read):
    frame = read(
        "Made,For,quantile,East,note\n"
        "2018-07-01 06:00,2018-07-01 12:00,90%,3,x\n"
        "2018-07-01 06:00,2018-07-01 12:00,0.1,2,x\n"
        "2018-07-01 01:00,2018-07-01 12:00,0.9,1,x\n",
        timezone=CHICAGO,
        stamped_in=CHICAGO,
        rename={"made": "issued", "For": "time", "East": "1", "note": ""},
    )
    assert list(frame.columns) == ["time", "issued", "quantile", "1"]
    assert frame["issued"].dt.hour.tolist() == [0, 5, 5]
    assert frame[["quantile", "1"]].to_numpy().tolist() == [[0.9, 1], [0.1, 2], [0.9, 3]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-01-01 02:00,", "row 5, column east: the cell is blank"),
        ("2024-01-01 02:00,NaN", "row 5, column east: 'NaN' is not a number"),
        ("2024-01-01 02:00,inf", "row 5, column east: the number is not finite"),
        ("2024-01-01 02:00,1,5", "row 5: '5' is under no header"),
        ("2024-01-01 01:00,1", "row 5, column time: 2024-01-01 01:00 is also in row 3"),
        ("2024-01-01 05:00,1", "row 5, column time: a gap from 2024-01-01 01:00"),
        ("2024-02-30 02:00,1", "row 5, column time: '2024-02-30 02:00' is not a date"),
        ("2024-01-01 02:00Z,1", "row 5, column time: some stamps state their offset"),
    ],
)
def test_faults_name_the_row_and_column(read, row, message):
    with pytest.raises(InputError, match=f"load.csv, {message}"):
        read(counted(["2024-01-01 00:00", "2024-01-01 01:00"]) + f"\n{row}\n")


@pytest.mark.skipif(not ERCOT.exists(), reason="reads ../shared/data/ercot-2018")
def test_real_ercot_vintages():
    frame = read_series_table(
        ERCOT / "load_day_ahead.csv",
        timezone=CHICAGO,
        stamped_in="UTC",
        rename={"Issue_time": "issued", "Forecast_time": "time"},
    )
    lead_h = (frame["time"] - frame["issued"]) / pd.Timedelta("1h")
    assert (len(frame), lead_h.min(), lead_h.max()) == (17424, 12, 59)
    assert frame["time"][0] == pd.Timestamp("2018-01-01")

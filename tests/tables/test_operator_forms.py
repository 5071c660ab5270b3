"""Series tables as system operators publish them. The numbers are made up, and count the rows."""

import pandas as pd
import pytest

from festivpy.errors import InputError, InputWarning
from festivpy.system.clock import to_seconds
from festivpy.tables import read_series_table

CHICAGO, BERLIN = "America/Chicago", "Europe/Berlin"
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(header, rows, **keys):
        (tmp_path / "load.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return read_series_table(tmp_path / "load.csv", **keys)

    return read


def counted(stamps):
    return [f"{stamp},{k}" for k, stamp in enumerate(stamps)]


def assert_counts_from(frame, first, step="h", column="east"):
    assert frame["time"].tolist() == list(pd.date_range(first, periods=len(frame), freq=step))
    assert frame[column].tolist() == list(range(len(frame)))


def test_a_long_table_with_a_column_of_zones_through_the_repeated_hour(read):
    stamps = [("00", "EDT"), ("01", "EDT"), ("01", "EST"), ("02", "EST")]
    rows = [
        f'"11/03/2024 {hour}:00:00","{zone}","{name}",{ptid},{k + extra}'
        for k, (hour, zone) in enumerate(stamps)
        for name, ptid, extra in (("CAPITL", 61757, 0), ("N.Y.C.", 61761, 10), ("WEST", 61752, 20))
    ]
    header = '"Time Stamp","Time Zone","Name","PTID","Integrated Load"'
    keys = {"timezone": "America/New_York", "rename": {"west": ""}}
    with pytest.warns(InputWarning, match="not used: column 'PTID'$"):
        frame = read(header, [row.replace("11/03/2024", "2024-11-03") for row in rows], **keys)
    assert list(frame.columns) == ["time", "CAPITL", "N.Y.C."]
    assert_counts_from(frame, "2024-11-02 23:00", column="CAPITL")
    assert frame["N.Y.C."].tolist() == [10, 11, 12, 13]


def test_a_long_table_of_numbered_buses_sorted_by_bus(read):
    rows = [f"2024-01-01 0{h}:00,{bus},{h * bus}" for bus in (1, 20) for h in range(3)]
    frame = read("time,bus,GW", rows)
    assert frame.drop(columns="time").to_dict("list") == {
        "1 (GW)": [0, 1, 2],
        "20 (GW)": [0, 20, 40],
    }
    with pytest.raises(InputError, match="'20' has no row for 2024-01-01 02:00"):
        read("time,bus,mw", rows[:-1])
    with pytest.raises(InputError, match="row 8, column time: 2024-01-01 02:00 is also in row 7"):
        read("time,bus,mw", [*rows, rows[-1]])
    with pytest.raises(InputError, match="only one of 'forecast', 'actual' can be read"):
        read("time,bus,forecast,actual", [f"{row},1" for row in rows])


def test_a_long_table_of_vintages(read):
    rows = [
        f"2024-01-02 00:00,2024-01-01 {hour}:00,{zone},{hour + extra}"
        for hour in (12, 10)
        for zone, extra in (("east", 0), ("west", 100))
    ]
    frame = read("time,issued,zone,mw", rows)
    assert frame[["east", "west"]].to_numpy().tolist() == [[10, 110], [12, 112]]


@pytest.mark.parametrize("remark", ["", "estimated", "see row 5"])
def test_a_units_row_and_a_remarks_column(read, remark):
    rows = ["UTC,GW,", "2024-01-01 06:00,0,", f"2024-01-01 07:00,1,{remark}"]
    with pytest.warns(InputWarning, match="not used: column 'Remarks'"):
        frame = read("time,east,Remarks", rows, timezone=CHICAGO)
    assert_counts_from(frame, "2024-01-01", column="east (GW)")
    with pytest.raises(InputError, match=r"row 4, column east \(MW\): 'x' is not a number"):
        read("time,east", [",MW", "2024-01-01 00:00,1", "2024-01-01 01:00,x"])


@pytest.mark.parametrize("where", [0, 1, 2])
def test_an_empty_row_wider_than_the_header(read, where):
    rows = counted(["2024-01-01 00:00", "2024-01-01 01:00"])
    assert_counts_from(read("time,east", [*rows[:where], ",,,", *rows[where:]]), "2024-01-01")


@pytest.mark.parametrize("header", ["Time (UTC)", "interval_start_utc", "UTC", "DateTime GMT"])
def test_a_header_that_says_utc(read, header):
    rows = counted(["2024-07-01 06:00", "2024-07-01 07:00"])
    assert_counts_from(read(f"{header},east", rows, timezone=CHICAGO), "2024-07-01")


def test_utc_is_heeded_in_a_renamed_header_and_preferred_to_local_time(read):
    rows = counted(["2024-07-01 06:00", "2024-07-01 07:00"])
    frame = read("valid_utc,east", rows, timezone=CHICAGO, rename={"valid_utc": "time"})
    assert_counts_from(frame, "2024-07-01")
    header = "datetime_beginning_ept,datetime_beginning_utc,east"
    with pytest.warns(InputWarning, match="not used: column 'datetime_beginning_ept'"):
        frame = read(header, [f"2024-07-01 02:00,{row}" for row in rows], timezone=CHICAGO)
    assert_counts_from(frame, "2024-07-01")


def ranges(day, hours, form="{0} {1:02}:00 - {0} {2:02}:00"):
    return [form.format(day, hour, hour + 1) for hour in hours]


@pytest.mark.parametrize(
    ("header", "stamps", "first"),
    [
        ("time", ranges("13.01.2024", range(3)), "2024-01-13"),
        ("MTU (UTC)", ranges("13/01/2024", range(3)), "2024-01-13 01:00"),
        ("Time (CET/CEST)", ranges("27.10.2024", [1, 2, 2, 3]), "2024-10-27"),
        ("date,hour", ranges("2024-01-13", range(3), "{0},{1:02}:00-{2:02}:00"), "2024-01-13"),
        ("time", ranges("2024-01-13", range(3), "{0} {1:02}:00-{2:02}:00"), "2024-01-13"),
    ],
)
def test_ranges_of_time(read, header, stamps, first):
    assert_counts_from(read(f"{header},east", counted(stamps), timezone=BERLIN), first)


def test_an_empty_row_for_the_hour_that_spring_skips(read):
    rows = [f"{s},{v}" for s, v in zip(ranges("31.03.2024", range(5)), "01 23", strict=True)]
    assert_counts_from(read("MTU (CET/CEST),east", rows, timezone=BERLIN), "2024-03-31")


def test_the_repeated_hour_as_02x_or_25(read):
    def autumn(hours, **keys):
        return read("date,hour ending,east", counted(f"2024-11-03,{h}" for h in hours), **keys)

    for hours in (["01", "02", "02X", "03"], [1, 2, 25, *range(3, 25)]):
        assert_counts_from(autumn(hours, timezone=CHICAGO), "2024-11-02 23:00")
    with pytest.warns(InputWarning, match="row 26.*hour 25 is read as the last of its day"):
        assert_counts_from(autumn(range(1, 26), timezone=CHICAGO), "2024-11-02 23:00")
    with pytest.raises(InputError, match=r"row 26.*over 24 hours.*timezone"):
        autumn(range(1, 26))
    with pytest.raises(InputError, match="Europe/Berlin do not go back on this day"):
        autumn(range(1, 26), timezone=BERLIN)


def test_a_spring_day_that_counts_its_23_hours(read):
    stamps = [f"2024-03-10,{hour}" for hour in range(1, 24)] + ["2024-03-11,1"]
    assert_counts_from(read("date,HE,east", counted(stamps), timezone=CHICAGO), "2024-03-10")


@pytest.mark.parametrize(("count", "base"), [(24, 1), (48, 1), (96, 0), (288, 1)])
def test_interval_numbers(read, count, base):
    stamps = [f"2024-01-1{day},{base + k}" for day in (3, 4) for k in range(count)]
    step = f"{1440 // count}min"
    assert_counts_from(read("date,interval,east", counted(stamps[:-3])), "2024-01-13", step)
    by_parts = counted(stamp.replace("-", ",") for stamp in stamps)
    assert_counts_from(read("Year,Month,Day,Period,east", by_parts), "2024-01-13", step)
    with pytest.raises(InputError, match="does not tell their length"):
        read("date,interval,east", counted(stamps[:7]))


@pytest.mark.parametrize(
    ("days", "first"),
    [({"03-31": 46, "04-01": 48}, "2024-03-31"), ({"10-27": 50, "10-28": 48}, "2024-10-26 23:00")],
)
def test_settlement_periods_run_through_a_clock_change(read, days, first):
    stamps = [f"2024-{day},{k + 1}" for day, count in days.items() for k in range(count)]
    frame = read(
        "Settlement Date,Settlement Period,east", counted(stamps), timezone="Europe/London"
    )
    assert_counts_from(frame, first, "30min")


def test_intervals_within_an_hour_and_stamps_that_end_them(read):
    stamps = [f"2024-01-13,{hour},{k}" for hour in (1, 2) for k in (1, 2, 3, 4)]
    frame = read("Delivery Date,Delivery Hour,Delivery Interval,east", counted(stamps))
    assert_counts_from(frame, "2024-01-13", "15min")
    frame = read("Interval End,east", counted(["2024-01-13 00:05", "2024-01-13 00:10"]))
    assert_counts_from(frame, "2024-01-13", "5min")


@pytest.mark.parametrize(
    ("day", "first", "values"),
    [("03-10", "2024-03-10", [0, 1, 3]), ("11-03", "2024-11-02 23:00", [0, 1, 1, 2, 3])],
)
def test_a_stated_zone_holds_though_the_stamps_ignore_its_clock_change(read, day, first, values):
    rows = counted(f"2024-{day} 0{hour}:00" for hour in range(4))
    with pytest.warns(InputWarning, match="ignore the clock changes of America/Chicago"):
        frame = read("time,east", rows, timezone=CHICAGO, stamped_in=CHICAGO)
    assert frame["time"].tolist() == list(pd.date_range(first, periods=len(values), freq="h"))
    assert frame["east"].tolist() == values


@pytest.mark.parametrize(
    ("row", "cause"),
    [("2024-01-01 03:00,", "blank"), ("2024-01-01 03:00,n/e", "not a number"), ("", "a gap")],
)
def test_a_hole_matters_only_where_the_times_are_needed(read, row, cause):
    rows = counted(f"2024-01-01 0{hour}:00" for hour in range(6))
    rows[3], start_s = row, to_seconds("2024-01-01")
    with pytest.warns(InputWarning, match=f"{cause}.*do not need it"):
        frame = read("time,east", rows, needed=(start_s, start_s + 3 * 3600))
    assert frame["east"].tolist() == frame["time"].dt.hour.tolist() == [0, 1, 2, 4, 5]
    with pytest.raises(InputError, match=cause):
        read("time,east", rows, needed=(start_s, start_s + 4 * 3600))


def test_a_spreadsheets_day_counts_with_a_row_of_dashes_and_one_of_totals(read):
    rows = [",-,-", "45304,1,0", "45304,2,１．０", "Total,3,1"]
    with pytest.warns(InputWarning, match="not used: the totals in row 5"):
        assert_counts_from(read("date,HE,east", rows), "2024-01-13")


def test_words_name_the_rows_only_where_they_are_zones_or_stamps_repeat(read):
    hours = ["2024-01-13 00:00", "2024-01-13 01:00"]
    assert_counts_from(read("time,zone,mw", counted(f"{h},east" for h in hours)), "2024-01-13")
    with pytest.warns(InputWarning, match="not used: column 'holiday'"):
        frame = read("time,holiday,load", counted([f"{hours[0]},yes", f"{hours[1]},no"]))
    assert_counts_from(frame, "2024-01-13", column="load")

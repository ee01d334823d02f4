"""Ligand traces, as instruments, programs and people write them."""

import gzip
import json

import pandas as pd
import pytest

import cellsense as cs
from support import DATA

MINUTES = [[0, 60, 120], [1, 2, 3]]
TENS = [[0, 10, 20], [1, 2, 3]]
PAIR = [[0, 10], [1, 2]]


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "trace.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [column.tolist() for column in cs.load_ligand(path, **options)]

    return read_content


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "04_commented_units.csv": MINUTES,
        "04_commented_sample.csv": PAIR,
        "04_comment_in_spaces.txt": PAIR,
        "04_comment_no_header.txt": PAIR,
        "05_time_min.csv": MINUTES,
        "08_conc_unit.csv": TENS,
        "09_copasi.txt": [[0, 1, 2], [1, 2, 3]],
        "09_tellurium.csv": [[0, 1, 2], [1, 2, 3]],
        "09_two_units_tab.txt": [[0, 3600], [1, 2]],
        "10_extra_column.csv": TENS,
        "10_named_ligand.csv": MINUTES,
        "11_pandas_filtered.csv": TENS,
        "11_r_rownames.csv": TENS,
        "11_r_write_table.txt": PAIR,
        "12_clock_times.csv": TENS,
        "12_clock_times.xlsx": MINUTES,
        "12_units_row.csv": [[0, 60], [1, 2]],
    }.items(),
)
def test_sample_files(read, name, expected):
    content = (DATA / "inputs" / name).read_bytes()
    assert read(content) == read(gzip.compress(content)) == expected


@pytest.mark.parametrize(
    "header",
    [
        "time_min,L",
        "TIME_MIN,L_nM",
        "TimeMin,L",
        "timeInMinutes,L",
        "t: min,L",
        "time_min,L\n-,-",
        "time_min,L\n,ng/ml",
        "Concentration,nM\ntime_min,L",
        "t (min),Dose (uM)",
        "Time [min],[nM]",
        "t / min,c / nM",
        "time in minutes,EGF (ng/ml)",
        "Time..min.,EGF..nM.",
        "time min,[EGF]",
        "Elapsed time (min),[cAMP] (\xb5M)",
        "Minutes,IPTG_uM",
        "time,L\n(min),[nM]",
        "time,L\nmin,a.u.",
        "time,L\nmin,",
        "time (min),L\nminutes,-",
        "time,L\n# pump 2\n# units: min, nM",
        "# min,nM\ntime,L",
        "# min,nM",
        "min,nM",
        "# time,L\ntime_min,L",
        "Time course of EGF\nDate,2024-03-01\n\ntime (min),EGF",
        "Temperature,37\ntime (min),EGF",
        "# time (min),L\n# 0,7",
    ],
)
def test_a_unit_in_or_under_the_header(read, header):
    assert read(f"{header}\n0,1\n1,2\n2,3\n") == MINUTES


@pytest.mark.parametrize(
    "text",
    [
        "time (min) L (nM)\n0 1\n1 2\n2 3\n",
        "# time [min] [L]\n0 1\n# 0.5 9\n1 2\n2 3\n",
        "# time L\n# min nM\n0 1\n1 2\n2 3\n",
        "# time L\n# (min) (nM)\n0 1\n1 2\n2 3\n",
        "#\ttime_min\tL\n0\t1\n1\t2\n2\t3\n",
        "#,time_min,L\n1,0,1\n2,1,2\n3,2,3\n",
        "sample,time_min,L\n#1,0,1\n#2,1,2\n#3,2,3\n",
        "Unnamed: 0,time_min,EGF,notes\n0,0,1,start\n1,1,2,\n2,2,3,\n",
        "time_min,well,EGF\n0,A1,1\n1,A1,2\n2,A1,3\n",
        "time,L\nhh:mm,a.u.\n0:00,1\n0:01,2\n0:02,3\n",
        "# Day 2, sampled every 1 min\ntime,L\n0,1\n60,2\n120,3\n",
        "L;well;Time (min)\n1,0;A1;0\n2,0;A1;1\n3,0;A1;2\n",
        "time,L\n0 min,1 nM\n1 min,2 nM\n120,3 nM\n",
        "time_min,L (nM)\n0,1\n1,0.002 uM\n2,3\n",
        "Concentration;Time (ms)\r\n1;0\r\n2,0;60000\r\n3;120000\r\n",
        "0,1\n60.0,2\n120,3\n",
        "A step\n0;1\n60,0;2,0\n120;3\n",
        "# t L\n0.0e+00 1.0e+00\n6.0e+01   2.0e+00\n1.2e+02 3.0e+00\n",
        "Time course of EGF\n0,1\n60,2\n120,3\n",
        "# time course of L in the dish\n0 1\n60 2\n120 3\n",
    ],
)
def test_other_layouts(read, text):
    assert read(text) == MINUTES


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (("14:30:00", "14:30:10.25"), 10.25),
        (("11:59:30 AM", "12:00:30 PM"), 60),
        (("12:30 am", "1:30 am"), 3600),
        (("00:10.5", "01:11.0"), 60.5),
        (("0:00:00", "36:00:00"), 129_600),
        (("0 days 23:00:00", "1 days 01:00:00"), 7200),
        (("2024-02-28 23:59", "2024-03-01 00:00"), 86_460),
        (("2024-03-31T01:30:00+01:00", "2024-03-31T03:30:00+02:00"), 3600),
        (("2024-03-31T01:30:00-03:30", "2024-03-31T05:00:01Z"), 1),
        (("2024-03-01", "2024-03-03"), 172_800),
        (("01.03.2024 10:00", "02.03.2024 10:00"), 86_400),
        (("03/12/2024 10:00", "03/13/2024 10:00"), 86_400),
        (("12/03/2024 10:00", "13/03/2024 10:00"), 86_400),
        (("01/02/2024 10:00", "01/02/2024 10:01"), 60),
        (("29-Feb-2024 10:00:00", "01-Mar-2024 10:00:00"), 86_400),
    ],
)
def test_clock_times_count_from_the_first(read, times, seconds):
    rows = "{},1\n{},2\n".format(*times)
    assert read("Timestamp,L\n" + rows) == read(rows) == [[0, seconds], [1, 2]]


def test_a_clock_of_two_fields_needs_its_unit(read):
    rows = "0:00,1\n1:30,2\n"
    with pytest.raises(ValueError, match="line 2: .*hours and minutes, or .* time_unit="):
        read("time,L\n" + rows)
    assert read("time,L\n" + rows, time_unit="min")[0] == [0, 90]
    assert read("time (mm:ss),L\n" + rows)[0] == [0, 90]
    assert read("time (hh:mm),L\n" + rows)[0] == read("time (h),L\n" + rows)[0] == [0, 5400]


@pytest.mark.parametrize("name", ["Date", "Datum"])
def test_the_date_may_have_a_column_of_its_own(read, name):
    assert read(f"{name},Time,EGF\n2024-03-01,10:00,1\n2024-03-02,10:01,2\n")[0] == [0, 86_460]


def test_what_pandas_writes(read):
    frame = pd.DataFrame(
        {"time": pd.date_range("2024-03-01", periods=3, freq="min"), "x": [1, 2, 3]}
    )
    elapsed = frame.assign(time=frame["time"] - frame["time"][0])
    assert read(frame.to_csv()) == read(elapsed.to_csv(sep="\t")) == MINUTES


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("time,L\n23:59:55,1\n00:00:05,2\n", "line 3: .* midnight", PAIR),
        ("time L\n1 0 1\n2 10 2\n", "the first was taken as its number", PAIR),
        ("# time in minutes\n0,1\n10,2\n", "line 1 mentions 'minutes'", PAIR),
        ("time,L\n# all in minutes\n0,1\n10,2\n", "line 2 mentions 'minutes'", PAIR),
        ("Time unit,h\ntime,L\n0,1\n10,2\n", "line 1 mentions 'h'", PAIR),
        ("time,L\n# weeks,ng/ml\n0,1\n10,2\n", "line 2 has no known unit", PAIR),
        ("day,time,L\n1,9:00:00,1\n2,9:00:10,2\n", "without the days in 'day'", PAIR),
        ("time,L\n0,1\n10,2\nMean,1.5\n", "line 4: 'Mean' sums up", PAIR),
        ("time,L,well\n0,1,A\n0,2,B\n1,1,A\n1,2,B\n", "jumps", [[0, 0, 1, 1], [1, 2, 1, 2]]),
    ],
)
def test_a_doubtful_reading_is_told(read, text, message, expected):
    with pytest.warns(cs.CellsenseWarning, match=message) as caught:
        assert read(text) == expected
    assert caught[0].filename == __file__


def test_columns_can_be_named(read):
    text = "Zeit,[EGF],HRG (nM)\n0,7,1\n1,8,2\n2,9,3\n"
    for ligand in ("HRG (nM)", "HRG", "hrg", 3, "3"):
        assert read(text, time="Zeit", ligand=ligand, time_unit="min") == MINUTES
    assert read(text, time=1, ligand="EGF")[1] == [7, 8, 9]
    assert read("7,1,0\n8,2,10\n", time=3, ligand=2) == PAIR
    assert read("a,A,t\n7,1,0\n8,2,10\n", ligand="A") == PAIR
    assert read(",L\n0,1\n10,2\n", time=1) == PAIR


def test_the_concentration_is_converted_only_on_request(read):
    text = "time,L (nM)\n0,5\n1,1500\n"
    assert read(text)[1] == [5, 1500]
    assert read(text, to_unit="M")[1] == [5e-9, 1.5e-6]
    assert read("time,L\n0,0\n1,5 nM\n2,1 mmol/l\n", to_unit="\xb5M")[1] == [0, 0.005, 1000]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,EGF,HRG\n0,1,1\n", {}, "1 'time', 2 'EGF', 3 'HRG'.* ligand= or --ligand-column"),
        ("time,L\n0,1\n\n1,-2\n", {}, "trace.csv: ligand row 4: the concentration .* got -2"),
        ("time,L\n0,1\n1,\n", {}, "line 3: L is empty"),
        ("0,\n1,1\n2,1\n", {}, "line 1: L is empty"),
        ("tme,lgand\n0,1\n1,1\n", {}, "did you mean 'time'"),
        ("time\n0\n1\n", {}, "has no L"),
        ("time,EGF,value\n0,1,1\n", {}, "which column is L"),
        ("time_s,time_min,L\n0,0,1\n", {}, "which column is the time.* time= or --time-column"),
        ("x,y\n0,1\n1,1\n", {}, "no column named time; its columns are 1 'x', 2 'y'"),
        ("0,1,2\n1,1,2\n", {}, "its columns are 1, 2, 3"),
        ("time,L\n0,1\n", {"ligand": "EGF"}, "no column 'EGF'; its columns are 1 'time', 2 'L'"),
        ("time,L\n0,1\n", {"ligand": "time", "time": 1}, "cannot both be"),
        ("0,1\ntime,L\n1,1\n2,1\n", {}, "line 1: there are values above the header"),
        ("time,L\n0,1,5\n1,2,5\n", {}, "3 cells under 2 headers"),
        ("time\tL\n0\t1\t5\n10\t2\t5\n", {}, "3 cells under 2 headers"),
        ("time (s),L\nmin,nM\n0,1\n", {}, "two units, 's' and 'min'"),
        ("time (s),L\n0,1\n", {"time_unit": "min"}, "in s, but time_unit is 'min'"),
        ("time (frames),L\n0,1\n", {}, "'time \\(frames\\)'.* time_unit="),
        ("time,L\nweeks,nM\n0,1\n", {}, "'weeks'"),
        ("time,L\nframes,a.u.\n0,1\n", {}, "'frames'.* time_unit="),
        ("time_weeks,L\n0,1\n", {}, "if it is 'time_weeks', give its unit"),
        ("time,L\nNA,NA\n0,1\n1,1\n", {}, "line 2: time must be a number"),
        ("time,L\n#REF!,#REF!\n0,1\n1,1\n", {}, "line 2: .*spreadsheet's error"),
        ("time,EGF,OD\n0,#N/A,1\n1,#N/A,1\n", {}, "which column is L"),
        ("timestamp,L\n1700000000000,1\n", {}, "time_unit="),
        ("time,L (min)\n0,1\n", {}, "L is a concentration.* got 'min'"),
        ("time,L\n0,1\n1,2x\n", {}, "line 3: L has the unit 'x' here"),
        ("time,L\n0,1\n1,2 nM\n", {}, "line 3: L has the unit 'nM' here"),
        ("time,L\n0,1 uM\n1,2 nM\n", {}, "L is in uM and nM.* to_unit="),
        ("time,L\n0,1\n", {"to_unit": "M"}, "no unit in the file"),
        ("time,L (ng/ml)\n0,1\n", {"to_unit": "M"}, "got 'ng/ml'"),
        ("time,L (10 nM)\n0,1\n", {"to_unit": "M"}, "got '10 nM'"),
        ("time,L (nM)\n0,1\n", {"to_unit": "s"}, "to_unit is a concentration"),
        ("time,L\n01/02/2024,1\n01/03/2024,1\n", {}, "day or the month first"),
        ("time,L\n2024-02-28,1\n2024-02-30,1\n", {}, "'2024-02-30' is no date"),
        ("time,L\n0:00:10,1\n20,1\n", {}, "line 3: time must be a clock time"),
        ("time,L\n0:00:10,1\n0:00:05,1\n", {}, "row 3: times are out of order"),
        ("time,L\n0,1\n#REF!,#REF!\n2,1\n", {}, "line 3: .*'#REF!', which is a spreadsheet's"),
        ("time;L\n0;1\n#BEZUG!\n2;1\n", {}, "line 3: .*spreadsheet's error"),
        ("time,L\n0,1\n", {"sheet": "a"}, "not a workbook"),
        (gzip.compress(b"time,L\n0,1\n1,1\n", mtime=0)[:-6], {}, "gzip file that is cut short"),
    ],
)
def test_what_is_not_plain_is_refused(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_the_limit_on_size_holds_after_unpacking(read, monkeypatch):
    monkeypatch.setattr("cellsense._files.reader.grids.MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacked, it is larger"):
        read(gzip.compress(b"0,1\n" * 300))


def test_the_command_takes_the_same_options(run, tmp_path):
    (tmp_path / "t.csv").write_text("Zeit,EGF (nM),ratio\n0,5,1\n0.1,5,1\n")
    command = ("simulate", "yeast", "--ligand", "t.csv", "--json", "-o", "out.nc")
    command += ("--time-column", "Zeit", "--ligand-column", "EGF", "--time-unit", "min")
    status, output, error = run(*command, "--to-unit", "M")
    assert (status, error, cs.load("out.nc").time[-1]) == (0, "", 6)
    assert json.loads(output)["L"]["mean"] == pytest.approx(5e-9, rel=1e-9, abs=0)
    assert "L stays in nM, but the system is in molar" in run(*command, "--duration", "1ms")[2]
    assert "--to-unit goes with --ligand" in run("simulate", "yeast", "--to-unit", "M")[2]

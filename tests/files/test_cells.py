"""Tables of measured cells, in every layout and from every source."""

import gzip

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cellsense as cs
from cellsense._files.cells import frames

NAN = np.nan
LONG = """strain,field,track,Time (min),dose,GFP (a.u.)
wt,A,1,0,0.5,10
wt,A,1,1,0.5,11
wt,B,1,2,5,22
wt,B,1,1,5,NA
mut,B,2,0,5,30
mut,B,2,2,5,32
"""
NAMED = {"cell": ["field", "track"]}


@pytest.fixture
def load(tmp_path):
    def load_text(text, **options):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return cs.load_traces(tmp_path / "t.csv", **options)

    return load_text


def test_a_long_table_has_gaps_and_conditions(load):
    data = load(LONG, **NAMED)
    assert data.readout.dims == ("cell", "time")
    np.testing.assert_array_equal(data.readout, [[10, 11, NAN], [NAN, NAN, 22], [30, NAN, 32]])
    assert data.time.values.tolist() == [0, 60, 120]
    assert data.cell.values.tolist() == ["A/1", "B/1", "B/2"]
    assert data.strain.values.tolist() == ["wt", "wt", "mut"]
    assert data.input.values.tolist() == [0.5, 5, 5]
    assert data.readout.attrs == {"long_name": "GFP", "units": "a.u."}


@pytest.mark.parametrize("source", ["gz", "xlsx", "frame", "indexed", "semicolons"])
def test_every_source_gives_the_same(load, tmp_path, source):
    expected = load(LONG, **NAMED)
    table, path = pd.read_csv(tmp_path / "t.csv"), tmp_path / f"t.{source}"
    if source == "gz":
        path.write_bytes(gzip.compress(LONG.encode()))
    elif source == "xlsx":
        table.to_excel(path, startrow=2)
    elif source == "semicolons":
        table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")
    given = {"frame": table, "indexed": table.set_index(["field", "track"])}.get(source, path)
    xr.testing.assert_identical(cs.load_traces(given, **NAMED), expected)


def test_where_keeps_rows_before_they_are_read(load):
    spoilt = LONG.replace(",30", ",dead")
    assert load(spoilt, where={"strain": "wt"}, **NAMED).cell.values.tolist() == ["A/1", "B/1"]
    assert load(LONG, where={"dose": 5.0, "track": [2]}, **NAMED).cell.values.tolist() == ["B/2"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("cell,0,60,120\na,1,2,3\nb,4,,6\n", {}),
        ("cell,t=2 min,t=0 min,t=1 min\na,3,1,2\nb,6,4,\n", {}),
        ("cell,X0,X1,X2\na,1,2,3\nb,4,NA,6\n", {"time_unit": "min"}),
        ("cell,gfp_0,gfp_60,gfp_120\na,1,2,3\nb,4,,6\n", {"layout": "rows"}),
        ("```\ncell,0,60,120\na,1,2,3\nb,4,,6\n```\n", {}),
        (",t0,t60,t120\na,1,2,3\nb,4,,6\n", {}),
        (",a,b\n0,1,4\n60,2,\n120,3,6\n", {"layout": "columns"}),
        ("time,a,b\n0,1,4\n120,3,6\n60,2,\n", {"layout": "columns"}),
        ("frame,a,b\n0,1,4\n1,2,\n2,3,6\n", {"readout": "*", "time_unit": "1 min"}),
        ("cell,0,2,4\na,1,2,3\nb,4,,6\n", {"time_unit": "30s"}),
        (
            "frame,cell,X*,Xp\n0,a,1,0\n2,a,2,0\n4,a,3,0\n0,b,4,0\n4,b,6,0\n",
            {"readout": "X*", "time_unit": "0,5 min"},
        ),
        ("time,cell,v\n10:00:00,a,1\n10:01:00,a,2\n10:02:00,a,3\n10:00:00,b,4\n10:02:00,b,6\n", {}),
    ],
)
def test_layouts(load, text, options):
    data = load(text, **options)
    np.testing.assert_array_equal(data.readout, [[1, 2, 3], [4, NAN, 6]])
    assert (data.cell.values.tolist(), data.time.values.tolist()) == (["a", "b"], [0, 60, 120])


def test_numbered_columns_are_cells_under_one_input(load):
    with pytest.warns(cs.CellsenseWarning, match="skipped 5 'Average'"):
        data = load("frame,L,ROI 1,ROI 2,Average\n1,7,1,3,2\n2,8,2,4,3\n")
    assert data.readout.values.tolist() == [[1, 2], [3, 4]]
    assert (data.input.dims, data.time.attrs) == (("time",), {"units": "frames"})


WIDE = """time,Cell 1,Cell 2,Cell 3,Cell 4,Temp (C),Cell mean,CO2
0,1,2,3,4,37,2.5,5
1,2,3,4,5,37,3.5,5
"""


@pytest.mark.parametrize("layout", [None, "columns"])
def test_columns_outside_the_numbered_family_are_skipped_by_name(load, layout):
    with pytest.warns(cs.CellsenseWarning, match=r"skipped 6 'Temp \(C\)'.*'CO2'.*'Cell \*'"):
        data = load(WIDE, layout=layout)
    assert data.readout.values.tolist() == [[1, 2], [2, 3], [3, 4], [4, 5]]


def test_a_pattern_chooses_the_cells(load):
    with pytest.warns(cs.CellsenseWarning, match="as unlike as 2 'Cell 1', 7 'Cell mean'"):
        assert load(WIDE, readout="cell*").sizes["cell"] == 5
    measures = "time,Area1,Mean1,Area2,Mean2\n0,9,1,8,2\n1,9,3,8,4\n"
    assert load(measures, readout="Area*").readout.values.tolist() == [[9, 9], [8, 8]]
    with pytest.warns(cs.CellsenseWarning, match="skipped 2 'Area1', 4 'Area2'"):
        assert load(measures).readout.values.tolist() == [[1, 3], [2, 4]]


def test_wells_are_one_family_and_two_strains_are_not(load):
    rows = "\n0" + ",1" * 12 + "\n1" + ",2" * 12
    wells, strains = (
        "time," + ",".join(f"{stem}{i}" for stem in stems for i in range(6)) + rows
        for stems in ("AB", ["wt_", "mut_"])
    )
    assert load(wells).sizes["cell"] == 12
    with pytest.raises(ValueError, match=r"--readout 'wt_\*'"):
        load(strains)
    with pytest.warns(cs.CellsenseWarning, match="as unlike as 2 'wt_0', 8 'mut_0'"):
        assert load(strains, layout="columns").sizes["cell"] == 12


def test_timestamps_that_jitter_are_joined_into_frames(load):
    text = "cell,time (s),v\na,0,1\na,31,2\na,60,3\nb,1,4\nb,{},6\n"
    with pytest.warns(cs.CellsenseWarning, match="by up to 2 s within a frame.* 3 frames"):
        data = load(text.format(58))
    np.testing.assert_array_equal(data.readout, [[1, 2, 3], [4, NAN, 6]])
    assert data.time.values.tolist() == [0.5, 31, 59]
    # Between two frames, or twice in one.
    assert load(text.format(46)).sizes["time"] == load(text.format(2)).sizes["time"] == 5


def test_frames_beside_a_time_of_unknown_name_warn(load):
    text = "FRAME,Zeit [min],response\n0,0,1\n1,0.5,2\n"
    with pytest.warns(cs.CellsenseWarning, match=r"from 1 'FRAME'.*2 'Zeit \[min\]'.*--time"):
        load(text)
    assert load(text, time="FRAME").time.values.tolist() == [0, 1]
    assert load(text, time="Zeit").time.values.tolist() == [0, 30]


def test_repeated_headers_as_trackmate_writes_them(load):
    text = (
        "LABEL,TRACK_ID,POSITION_T,FRAME,MEAN_CH1\nLabel,Track ID,T,Frame,Mean ch1\n"
        "Label,Track ID,T,Frame,Mean\n,,(min),,(counts)\nID1,0,0,0,5.5\nID2,0,2,1,6.5\n"
    )
    with pytest.warns(cs.CellsenseWarning, match="rows above line 5 have no number"):
        data = load(text)
    assert (data.time.values.tolist(), data.readout.values.tolist()) == ([0, 120], [[5.5, 6.5]])


def test_snapshots_and_labels(load):
    data = load("sugar,area,yfp\nNone,3,10\nglucose,4,20\n", input="sugar", readout="yfp")
    assert dict(data.sizes) == {"cell": 2}
    assert data.input.values.tolist() == ["None", "glucose"]
    assert data.area.values.tolist() == [3, 4]


def test_names_that_look_like_numbers_stay_apart(load):
    data = load("cell,time,v\n1.1,0,1\n1.10,0,2\n007,0,3\n")
    assert data.cell.values.tolist() == ["1.1", "1.10", "007"]


def test_a_dose_in_a_cells_first_row_is_its_dose(load):
    data = load("cell,time,dose,v\n1,0,5,1\n1,1,,2\n2,0,7,3\n2,1,,4\n")
    assert data.input.values.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG, {}, "lines 3 and 5 have the same cell, 1, and the same time.*--cell.*'field'"),
        (LONG, {**NAMED, "where": {"strain": "WT"}}, "no row has strain = 'WT'.*'wt', 'mut'"),
        (LONG.replace(",22", ",2z2"), NAMED, "line 4: column 6 .* must be a number.*'2z2'"),
        (LONG.replace("B,2,0", "B,,0"), NAMED, "line 6: track is empty"),
        (LONG.replace("B,2,0", "B,2,"), NAMED, "line 6: the time is missing"),
        (LONG, {"cell": "track", "readout": "track"}, "cannot serve twice"),
        (LONG, {"readout": "YFP"}, "no column 'YFP'"),
        ("time,v\n0,1\n0,2\n", {}, "lines 2 and 3 have the same time.*--layout snapshots"),
        ("time,gfp,area\n0,1,2\n1,2,3\n", {}, "which column is the readout.*--layout columns"),
        ("0,1,2\n5,3,4\n7,2,9\n", {}, "times, cells or doses; give layout='rows'"),
        ("cell,0,1,1.0\na,1,2,3\n", {"layout": "rows"}, "'1', 4 '1.0' have one time"),
        ("cell,t0,t1,tZ,t3\na,1,2,3,4\n", {}, "'tZ' stands among the times"),
        ("5,3,4\n7,2,9\n", {}, "no header"),
        (WIDE, {"readout": "ROI*"}, r"no free column matches 'ROI\*'"),
        (LONG, {**NAMED, "time_unit": "30s"}, "times are in min, so they take no interval"),
        ("frame,v\n0,1\n1,2\n", {"time_unit": "min"}, "their interval, such as 2min"),
        *((LONG, {"time_unit": x}, "interval such as 30s") for x in ("30", "0s", "-1s")),
        ("cell,time,v\n1,0,\n1,1,NA\n", {}, "all values of the readout are missing"),
        (
            "Zeit,dose,response\n" + "".join(f"{i},1,2\n" for i in range(6)),
            {},
            "'Zeit' looks like a time",
        ),
    ],
)
def test_refusals_name_the_rows_and_the_option(load, text, options, message):
    with pytest.raises(ValueError, match=message):
        load(text, **options)


def test_doubts_get_a_warning(load):
    with pytest.warns(cs.CellsenseWarning, match="more than one field"):
        load("field,track,time,v\nA,1,0,1\nB,1,1,2\n")
    with pytest.warns(cs.CellsenseWarning, match="line 4: dose is '1O', so its numbers"):
        load("dose,v\n1,1\n10,2\n1O,3\n")


def many_rows():
    rows = [f"{i // 10:03},{i % 10},{'ab'[i // 10 % 2]},{i * 0.37:.2f}" for i in range(400)]
    return ["A title", "cell,time,strain,v", ",min,,nM", *rows]


@pytest.mark.parametrize(
    ("change", "in_bulk"),
    [
        (lambda text: text, True),
        (lambda text: text.replace(",", ";").replace(".", ","), True),
        (lambda text: text.replace("\n", ",\r\n"), True),
        (lambda text: text.replace("\n035,0", "\n\n035,0").replace("136.90", "n/a"), True),
        (lambda text: text.replace("136.90", "\u2212136.90"), True),
        (lambda text: text.replace("\n035,0", "\n# refocused\n035,0"), False),
        (lambda text: f"```\n{text}```\n", False),
        (lambda text: text.replace("038,0,a", '038,0,"a\n"'), False),
    ],
)
def test_reading_in_bulk_changes_nothing(load, monkeypatch, change, in_bulk):
    text = change("\n".join(many_rows()) + "\n")
    expected = load(text)
    done, read = [], frames._read_in_bulk
    monkeypatch.setattr(frames, "_LARGE", 0)
    monkeypatch.setattr(frames, "_read_in_bulk", lambda *x: done.append(read(*x)) or done[0])
    xr.testing.assert_identical(load(text), expected)
    assert bool(done) == in_bulk
    assert expected.readout.shape == (40, 10)


@pytest.mark.parametrize(
    ("row", "message"),
    [("039,9,b,oops", "line 404: .*'oops'"), ("039,9,b,1,5", "line 404: it has 5 cells")],
)
def test_an_error_far_down_has_its_line(load, monkeypatch, row, message):
    monkeypatch.setattr(frames, "_LARGE", 0)
    with pytest.raises(ValueError, match=message):
        load("\n".join([*many_rows()[:-1], "", row]))

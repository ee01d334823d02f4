"""Comments, totals and row labels in tables of systems, and workbooks."""

import datetime
import json
import zipfile

import openpyxl
import pytest

import cellsense as cs
from cellsense._files.reader.layout import read_layout
from support import DATA

INPUTS = DATA / "inputs"


def rows_of(path, **options):
    result = cs.sweep(cs.presets.yeast(), table=path, compute="theory", **options)
    return result["name" if "name" in result else "R_T"].values.tolist()


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(sheets, hidden=(), edits=()):
        """`edits` change the stored XML, to what other programs write."""
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "plain.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "plain.xlsx") as source,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as target,
        ):
            for name in source.namelist():
                text = (
                    source.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
                )
                for old, new in edits:
                    text = text.replace(old, new)
                target.writestr(name, text)
        return tmp_path / "book.xlsx"

    return write


def test_sample_files():
    assert rows_of(INPUTS / "16_hash_names.csv") == ["#1", "#2", "#3"]
    with pytest.warns(cs.CellsenseWarning, match="line 3: '# old' was skipped as a comment"):
        assert rows_of(INPUTS / "04_commented_row.csv") == ["wt"]
    with pytest.warns(cs.CellsenseWarning, match="line 4: 'Total' sums up the rows above"):
        assert rows_of(INPUTS / "07_total_row.xlsx") == ["a", "b"]
    with pytest.raises(ValueError, match="cell B3: .*'=B2\\*2', a formula that was never calc"):
        cs.load_ligand(INPUTS / "14_formulas.xlsx")
    with pytest.raises(ValueError, match="line 3, cell A3: .*'#REF!'"):
        cs.load_ligand(INPUTS / "15_error_cells.xlsx")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "name,R_T\nwt,1\n#2,2\n#3 mutant,3\n# the end, at last\n#1 is no control\n",
            ["wt", "#2", "#3 mutant"],
        ),
        ("name R_T\n#1 1\n# some more\n#2 2\n", ["#1", "#2"]),
        ("R_T,name\n1,#1\n#2,old\n# 3,older\n4,# 4\n", ["#1", "# 4"]),
        ("R_T,X_T\n1,1\n#2,2\n3,3\n", [1, 3]),
        ("# name,R_T\nname,X_T\nwt,5\n", ["wt"]),
        ("name,R_T\nmin,1\nmean,5\nmax,7\n", ["min", "mean", "max"]),
        ("name,R_T\na,1\nb,1\ntotal lysate,5\n", ["a", "b", "total lysate"]),
        ("name,R_T,cv (-)\n,molecules/cell,-\nwt,1,0.1\n", ["wt"]),
        (",R_T\nwt,1\nmutant,2\n", ["wt", "mutant"]),
        (",R_T\n1,5\n0,7\n", [5, 7]),
        ("```csv\nname,R_T\nwt,1\n```\n", ["wt"]),
        ("R_T,X_T\n100,100\n200,200\n300,300\n", [100, 200, 300]),
        ("R_T,X_T\n" + "".join(f"{2**i},{2**i}\n" for i in range(12)), [2**i for i in range(12)]),
        ("name,R_T\na,1\nb,2\n,4\n", ["a", "b", ""]),
        ('"R_T" "X_T"\n"4" 5 1\n"9" 7 1\n', [5, 7]),
    ],
)
def test_plain_rows_need_no_warning(table, text, expected):
    assert rows_of(table(text)) == expected


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("name,R_T\nwt,1\n#old,2\n", "line 3: '#old' was read as a name", ["wt", "#old"]),
        ("name,R_T\n1,1\n#2,2\n", "'#2' was read as a name", ["1", "#2"]),
        ("name R_T\nwt 1\n# a 2\n# b 3\n", r"'# a' \(like 1 more\) was skipped", ["wt"]),
        ("name;R_T\na;1\nb;4\nSUM:;5\nMean;2,5\n", r"'SUM:' \(like 1 more\) sums up", ["a", "b"]),
        ("name,R_T,X_T\na,1,1\nb,2,1\nGrand total,3,\n", "sums up", ["a", "b"]),
        ("R_T,X_T\n1,1\n2,1\nTotal,2\n", "sums up", [1, 2]),
        ("name,R_T\nsurface,1\ntotal,9\n", "'total' is named like a total", ["surface", "total"]),
        ("name,R_T\nTotal,3\na,1\nb,2\n", "line 2: .* read as data", ["Total", "a", "b"]),
        ("name,R_T\na,1\n#REF!,2\n", "line 3: name is a spreadsheet's error", ["a", "#REF!"]),
        ("name,R_T,X_T\na,1,5\nb,2,5\n,3,10\n", "line 4 has no name .* skipped", ["a", "b"]),
        ("R_T,name\n1,a\n2,b\n3\n", "line 4 has no name", ["a", "b"]),
        ("R_T,X_T\n1,1\n2,1\n4,1\n7,3\n", "line 5 is the sum .* read as data", [1, 2, 4, 7]),
        ("R_T,name\n1,a\n2,b\n3,Total\n", "'Total' sums up", ["a", "b"]),
        ("name,R_T\na,1\nb,2\nTotal (n = 2),3\n", "sums up", ["a", "b"]),
        ("name,R_T\na,1\nb,3\nSEM,1\nn,2\n", "like 1 more", ["a", "b"]),
        ("name,R_T\na,1\nSum,1\nb,2\nc,4\nSum,6\nTotal,7\n", "like 2 more", ["a", "b", "c"]),
        ("# tau_r in minutes\nname,tau_r\nwt,1\n", "'minutes', but tau_r was read", ["wt"]),
        ("name,k_off\n# per min\nwt,1\n", "'min', but k2 was read", ["wt"]),
        (",R_T\n5,1\n9,2\n", "skipped as row numbers", [1, 2]),
    ],
)
def test_a_row_that_could_be_either_is_told(table, text, message, expected):
    with pytest.warns(cs.CellsenseWarning, match=message):
        assert rows_of(table(text)) == expected


@pytest.mark.parametrize("marker", ["", "# "])
def test_a_row_of_units(table, ecoli, marker):
    path = table(f"name,R_T,tau_r\n{marker}units,-,ms\nwt,10,50\n")
    assert cs.sweep(ecoli, table=path, compute="theory").tau_r.item() == 0.05


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,R_T\nwt,1\n#2,\n", "line 3: R_T is empty"),
        ("name,R_T\nwt,-\nb,1\n", "line 2: R_T must be a number"),
        ("name,R_T\nwt,1\n#N/A,#N/A\n", "line 3: .*spreadsheet's error"),
        ("R_T,X_T\n1,1\n#DIV/0!,1\n", "line 3: .*spreadsheet's error"),
        ("name,tau_r (s)\n,ms\nwt,1\n", "two units"),
        (",R_T\n0.1,1\n", "'0.1' is in a column with no header"),
    ],
)
def test_a_damaged_row_is_not_dropped(table, text, message):
    with pytest.raises(ValueError, match=message):
        rows_of(table(text))


def test_the_reader_serves_tables_with_names_of_their_own(table):
    def read(text):
        return read_layout(table(text), lambda cells: cells.count("group"), is_text="group".__eq__)

    wide = read("0,1,2,group\n0.5,0.25,4,salt\n1,2,3,heat\n")
    assert (wide.labels, wide.cells(3)) == (["0", "1", "2", "group"], ["salt", "heat"])
    assert len(read("group,signal\n" + "min,1\nmax,2\n" * 200).rows) == 400


SHEETS = {name: [["name", "R_T"], [name, 100]] for name in ("old", "new", "2024")}


def test_sheets(workbook):
    path = workbook(SHEETS, hidden=("old", "2024"))
    assert rows_of(path) == ["new"]
    assert (rows_of(path, sheet="Old"), rows_of(path, sheet=2024)) == (["old"], ["2024"])
    with pytest.raises(ValueError, match="unknown sheet 'nwe'; did you mean 'new'"):
        rows_of(path, sheet="nwe")
    with pytest.raises(ValueError, match=r"'old', 'new' and '2024' .* sheet= or --sheet"):
        rows_of(workbook(SHEETS))
    with pytest.raises(ValueError, match="only the hidden sheet 'old'"):
        rows_of(workbook(SHEETS, hidden=SHEETS))
    with pytest.raises(ValueError, match="no workbook"):
        rows_of({"R_T": [1]}, sheet="old")


def test_every_command_and_file_takes_a_sheet(workbook, run, tmp_path):
    whole = [["name", "cv", "R_T", "X_T", "tau_c", "tau_r"], ["whole", 0.1, 10, 10, 1, 1]]
    traces = {"a": [["time", "L"], [0, 1], [0.1, 1]], "b": [["time", "EGF"], [0, 2], [0.1, 2]]}
    path = workbook({**SHEETS, **traces, "whole": whole})
    (tmp_path / "plan.toml").write_text('system = "yeast"\ntable = "book.xlsx"\nsheet = "old"')
    for name, arguments in {
        "old": ["plan.toml"],
        "new": ["plan.toml", "--sheet", "new"],
        "2024": [path, "--system", "yeast", "--sheet", "2024"],
        "whole": [path, "--sheet", "whole"],
    }.items():
        assert run("sweep", *arguments, "--compute", "theory", "-o", "out.csv")[0] == 0
        assert cs.load("out.csv")["name"].item() == name
    assert "sheets 'a' and 'b'" in run("simulate", "ecoli", "--ligand", path)[2]
    output = run("simulate", "ecoli", "--ligand", path, "--sheet", "b", "--json")[1]
    assert json.loads(output)["L"]["mean"] == 2


CALCULATED = (' fullCalcOnLoad="1"', "")


def test_formulas(workbook):
    sheets = {"a": [["time", "L"], [0, 1], [1, "=B2-1"], [2, 3]]}
    zero = ("B2-1</f><v/>", "B2-1</f><v>0</v>")
    for edits in ([], [zero], [CALCULATED]):
        with pytest.raises(ValueError, match=r"cell B3: .* never calculated"):
            cs.load_ligand(workbook(sheets, edits=edits))
    assert cs.load_ligand(workbook(sheets, edits=[zero, CALCULATED]))[1].tolist() == [1, 0, 3]
    sheets["a"][3][1] = "=B2*3"
    three = ("B2*3</f><v/>", "B2*3</f><v>3</v>")
    assert cs.load_ligand(workbook(sheets, edits=[zero, three]))[1].tolist() == [1, 0, 3]


def test_a_formula_whose_result_is_blank_is_an_empty_cell(workbook):
    sheets = {"a": [["R_T"], [5], ['=""']]}
    assert rows_of(workbook(sheets, edits=[CALCULATED, ('r="A3"', 'r="A3" t="str"')])) == [5]


def test_a_total_is_told_by_its_formulas(workbook):
    sheets = {"a": [["R_T", "X_T"], [1, 2], [3, "=SUM(A2:A3)"], ["=SUM(A2:A3)", "=SUM(B2:B3)"]]}
    with pytest.warns(cs.CellsenseWarning, match="line 4: .* sums up"):
        assert rows_of(workbook(sheets, edits=[CALCULATED, ("<v/>", "<v>4</v>")])) == [1, 3]


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (
            [datetime.datetime(2024, 3, 1), datetime.datetime(2024, 3, 2, 0, 0, 1, 500_000)],
            86_401.5,
        ),
        ([datetime.timedelta(0), datetime.timedelta(hours=49)], 176_400),
        ([datetime.time(23), datetime.datetime(1900, 1, 1, 1)], 7200),
    ],
)
def test_a_workbook_s_dates_and_durations(workbook, times, seconds):
    path = workbook({"a": [["time", "L"], *([time, 1] for time in times)]})
    assert cs.load_ligand(path)[0].tolist() == [0, seconds]

"""One table, saved in all the ways that people save it."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import cellsense as cs

CLEAN = """name,cv,R_T,X_T,tau_c,tau_r,dmu
wild type,0.1,10000,2000,0.01,0.1,inf
=mutant,0.25,300,1500,0.0125,1.125,4.5
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cs.sweep(path, compute="theory", seed=0, **options)

    return read_content


VARIANTS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": "\n".join(
        f'"{line}"'.replace(";", '","') for line in EUROPEAN.splitlines()
    ),
    "thousands points": EUROPEAN.replace("10000", "10.000"),
    "thousands commas": CLEAN.replace("10000", '"10,000"'),
    "thousands spaces": CLEAN.replace("10000", "10\u202f000"),
    "separator line": "sep=;\n" + EUROPEAN,
    "letter case": CLEAN.replace("R_T,X_T,tau_c", "r_t,X_t,TAU_C").replace("inf", "Inf"),
    "spaces": CLEAN.replace(",", " , "),
    "greek": CLEAN.replace("tau_", "\u03c4_"),
    "empty rows": "\n,,,\n" + CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "title": "Strains, 2 of them; cv from the lab book\n\n" + CLEAN,
    "comments": "# strains\n" + CLEAN + "# end\n",
    "notes": CLEAN.replace("dmu", "dmu,Remarks").replace("inf", "inf,see 2.5 and 3"),
    "title case": CLEAN.replace("tau_r", "Tau R \uff08Sec\uff09"),
    "exponents": CLEAN.replace("10000", "1E4").replace("2000", "2.000E+03"),
    "unit in header": CLEAN.replace("tau_c", "tau_c (ms)")
    .replace("0.01,", "10,")
    .replace("0.0125", "12.5"),
    "unit in value": CLEAN.replace("0.01,", "10 ms,").replace("0.0125", "12500us"),
    "code page": CLEAN.replace("0.0125", "12500 \xb5s").encode("cp1252"),
    "pandas index": "".join(
        f"{i},{line}\n" for i, line in zip(["", 0, 1], CLEAN.splitlines(), strict=True)
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_variant_gives_the_clean_result(read, name):
    result = read(VARIANTS[name])
    assert result.identical(read(CLEAN))
    assert (result.tau_r[1], result["name"][1]) == (1.125, "=mutant")


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


ROWS = [
    ["Strains"],
    [],
    ["Name", "cv", "R_T", "X_T", "tau_c (ms)", "tau_r", "dmu"],
    ["wild type", 0.1, 1e4, 2000, 10, "100 ms", "inf"],
    ["=mutant", 0.25, 300, 1500, 12.5, 1.125, "4,5"],
]


def test_a_workbook(read, tmp_path):
    path = workbook(tmp_path / "table.xlsx", {"notes": [["made in March"]], "data": ROWS})
    assert cs.sweep(path, compute="theory", seed=0).identical(read(CLEAN))


def test_a_damaged_workbook(tmp_path):
    path = workbook(tmp_path / "table.xlsx", {"a": ROWS})
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ValueError, match=r"not a readable \.xlsx"):
        cs.sweep(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("other.txt", "text")
    with pytest.raises(ValueError, match=r"not a readable \.xlsx"):
        cs.sweep(path)


def test_a_data_frame_is_read_like_a_file(read, tmp_path):
    expected = read(VARIANTS["unit in header"])
    assert cs.sweep(pd.read_csv(tmp_path / "table.csv"), compute="theory", seed=0).identical(
        expected
    )


def test_a_code_page_is_not_guessed_in_silence(read):
    russian = CLEAN.replace("wild type", "\u0434\u0438\u043a\u0438\u0439").encode("cp1251")
    with pytest.warns(cs.CellsenseWarning, match="line 2 is not UTF-8"):
        read(russian)
    assert read(russian, encoding="cp1251")["name"][0] == "\u0434\u0438\u043a\u0438\u0439"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("tau_r", "tau_rr"),
            "line 1: unknown parameter 'tau_rr'; did you mean 'tau_r'",
        ),
        ("recptors,readouts\n1,2\n", "line 1: unknown parameter 'recptors'"),
        (CLEAN.replace("X_T", "r_t"), "line 1: R_T is given twice"),
        (CLEAN.replace("tau_c", "tau_c (nM)"), "line 1: tau_c is a time.* got 'nM'"),
        (CLEAN.replace("dmu", "dmu [kJ/mol]"), "line 1: dmu is a free energy.* got 'kJ/mol'"),
        (CLEAN.replace("0.25", "25%"), "line 3: cv takes no unit, got '%'"),
        (CLEAN.replace("300", "300 ms"), "line 3: R_T takes no unit"),
        (CLEAN.replace("300", "10\u2074"), "line 3: R_T must be a number"),
        (CLEAN.replace("300", "3 00"), "line 3: R_T must be a number"),
        (CLEAN.replace("300", "NaN"), "line 3: R_T must be a number, got 'NaN'"),
        (CLEAN.replace(",4.5", ""), "line 3: dmu is empty"),
        (CLEAN.replace("0.25", "0,25"), "line 3: it has 8 cells under 7 headers"),
        (CLEAN.replace("X_T", ""), "line 2: '2000' is in a column with no header"),
        (CLEAN.replace("wild", '"wild'), "line 2: its quotes do not pair up"),
        ("cv;R_T;X_T;tau_c;tau_r\n1;10.000;5;1;1\n", "line 2: R_T = '10.000' is ambiguous"),
        ("cv\tR_T\tX_T\ttau_c\ttau_r\n1\t9\t5\t1\t1,250\n", "line 2: tau_r = '1,250' is ambiguous"),
        ("0.1,10,10,1,1\n", "line 1: the table needs a header"),
        ("cv,R_T\n0.1,10\n", "lacks X_T, tau_c, tau_r"),
        (CLEAN.splitlines()[0], "no rows under the header"),
        ("", "it is empty"),
        (bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        pytest.param("cv\n" + "1\n" * 2_100_000, "limit of 2,000,000 rows", id="long"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        cs.load_ligand(tmp_path / "huge.csv")

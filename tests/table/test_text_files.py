"""Text files as people save them. Unless a test says otherwise, each holds the same table."""

import codecs
import io

import numpy as np
import pandas as pd
import pytest

from problems.table import read_table

X, Y = [1.0, 2.0, 3.0], [0.5, -1.25, 1200.75]
ROWS = "1,0.5\n2,-1.25\n3,1200.75\n"
PLAIN = "x,y\n" + ROWS
EUROPEAN = "x;y\n1;0,5\n2;-1,25\n3;1200,75\n"
SPACED = PLAIN.replace(",", " ")
TABBED = PLAIN.replace(",", "\t")
FRAME = pd.DataFrame({"x": X, "y": Y})


def saved_by_numpy(**options):
    text = io.StringIO()
    np.savetxt(text, FRAME.to_numpy(), **options)
    return text.getvalue()


SEPARATED = {
    "commas": PLAIN,
    "tabs": TABBED,
    "spaces": SPACED,
    "bars": PLAIN.replace(",", "|"),
    "commas and spaces": PLAIN.replace(",", ", "),
    "semicolons, decimal points": PLAIN.replace(",", ";"),
    "semicolons, decimal commas": EUROPEAN,
    "tabs, decimal commas": EUROPEAN.replace(";", "\t"),
    "spaces, decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": 'x,y\n1,"0,5"\n2,"-1,25"\n3,"1200,75"\n',
    "everything quoted": '"x","y"\n"1","0.5"\n"2","-1.25"\n"3","1200.75"\n',
    "whole lines quoted by Excel": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "declared": "sep=;\n" + EUROPEAN,
    "trailing delimiters": PLAIN.replace("\n", ",\n"),
    "trailing delimiters under the header": "x,y\n" + ROWS.replace("\n", ",\n"),
    "saved again by a European Excel": PLAIN.replace("\n", ";;\n"),
    "an empty first column": "".join(f",{line}\n" for line in PLAIN.splitlines()),
    "right-aligned": "   x         y\n   1       0.5\n   2     -1.25\n   3   1200.75\n",
    "aligned by tabs": "x\t\ty\n1\t\t0.5\n2\t-1.25\n3\t1200.75\n",
    "tabs and spaces mixed": "x y\n1\t0.5\n2  -1.25\n3 \t1200.75\n",
    "spaces in the header, tabs below": "x y\n" + ROWS.replace(",", "\t"),
    "commas in the header, tabs below": "x, y\n" + ROWS.replace(",", "\t"),
    "commas in the header, spaces below": "# x, y\n" + ROWS.replace(",", " "),
    "Markdown": "| x | y |\n|---|--:|\n| 1 | 0.5 |\n| 2 | -1.25 |\n| 3 | 1200.75 |\n",
}
WRITTEN_BY_PROGRAMS = {
    "pandas": FRAME.to_csv(),
    "pandas, tabs": FRAME.to_csv(sep="\t"),
    "pandas, printed": FRAME.to_string(),
    "pandas, printed after a filter": FRAME.set_axis([3, 7, 8]).to_string(),
    "NumPy": saved_by_numpy(header="x y"),
    "NumPy, commas": saved_by_numpy(header="x,y", delimiter=","),
    "NumPy, title": saved_by_numpy(header="Growth of yeast\nx\ty", delimiter="\t"),
    "NumPy, header spaced over commas": saved_by_numpy(header="x y", delimiter=","),
    "R write.csv": '"","x","y"\n"1",1,0.5\n"2",2,-1.25\n"3",3,1200.75\n',
    "R write.csv2": '"";"x";"y"\n"1";1;0,5\n"2";2;-1,25\n"3";3;1200,75\n',
    "R write.table": '"x" "y"\n"1" 1 0.5\n"2" 2 -1.25\n"3" 3 1200.75\n',
    "R write.table, names": '"x"\t"y"\n"a"\t1\t0.5\n"b"\t2\t-1.25\n"c"\t3\t1200.75\n',
    "MATLAB": "% measured today\n% x y\n" + ROWS.replace(",", " "),
    "Fortran": " x y\n 0.1D+01 0.5D+00\n 0.2D+01 -.125D+01\n 0.3D+01 0.120075+004\n",
    "PowerShell": '#TYPE System.Object\n"x","y"\n"1","0.5"\n"2","-1.25"\n"3","1200.75"\n',
    "psql": " x |    y\n---+--------\n 1 |    0.5\n 2 |  -1.25\n 3 | 1200.75\n(3 rows)\n",
    "Origin": "x\ty\ns\tmA\n\tsample 1\n" + ROWS.replace(",", "\t"),
    "LabVIEW": "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n"
    "\t\nChannels\t1\t\nSamples\t3\t\nX0\t0.0\t\nDelta_X\t1.0\t\n***End_of_Header***\t\t\n"
    "x\ty\tComment\n" + ROWS.replace(",", "\t"),
    "NIST": "Data:  1 Response\n  b1 =  500  250  2.3E+02\n\nData:  x  y\n" + SPACED[4:],
    "an instrument's sections": "[Setup]\nArea=1.5\nPoints=3\n\n[Data]\n" + PLAIN + "[End]\n",
}
SURROUNDED = {
    "title": "Growth of yeast\n" + PLAIN,
    "title with commas": "Yeast, batch 2, 12 March 2024\n\n" + PLAIN,
    "title padded by Excel": "Yeast;\n;\n" + EUROPEAN,
    "title over spaces": "Yeast growth\n" + SPACED,
    "title that is a date": "2024-03-12\n" + PLAIN,
    "title that is a count": "3\n" + PLAIN,
    "title with a stray quote": '"Yeast, 5 inch dish\n' + PLAIN,
    "settings": "Operator,Ann\nArea,1.5\nCelsius,25\nSteps,3\nDelay,0.1\n\n" + PLAIN,
    "settings with a range": "Range,0,5\nSteps,3\n" + PLAIN,
    "numeric settings under their own header": "area,celsius\n1.5,25\n\n" + PLAIN,
    "comments": "# a\nx,y\n# b, c\n1,0.5\n// d\n2,-1.25\n#9,9\n3,1200.75\n# e\n",
    "comments after rows": "x y\n1 0.5 # first\n2 -1.25\n3 1200.75 # last one\n",
    "comments after commas": "x,y\n1,0.5 # first, best\n2,-1.25\n3,1200.75,# last\n",
    "empty rows": "\n\nx,y\n\n1,0.5\n,\n2,-1.25\n  \n3,1200.75\n\n,\n",
    "ruled lines": "=======\nx y\n--- ---\n1 0.5\n2 -1.25\n3 1200.75\n=======\n",
    "units in a second row": "x,y\ns,mA\n" + ROWS,
    "dashes for units": "x,y\n-,-\n" + ROWS,
    "units in brackets": "x,y\n[s],[mA]\n" + ROWS,
    "units after spaces": "x (s) y (mA)\n" + ROWS.replace(",", " "),
    "units after a slash": "x / s;y / mA\n" + EUROPEAN[4:],
    "a header on two lines": '"x\n(s)","y\n(mA)"\n' + ROWS,
    "capitals and spaces": " X , Y \n" + ROWS,
    "another order": "y,x\n0.5,1\n-1.25,2\n1200.75,3\n",
    "a row number under #": "#,x,y\n1,1,0.5\n2,2,-1.25\n3,3,1200.75\n",
    "a percentage first": "% done,x,y\n10,1,0.5\n20,2,-1.25\n30,3,1200.75\n",
    "a header that is a number": "x,y,600\n1,0.5,7\n2,-1.25,8\n3,1200.75,9\n",
    "dates": "day,x,y\n2024-03-01,1,0.5\n2024-03-02,2,-1.25\n2024-03-03,3,1200.75\n",
    "times": "at;x;y\n1.3.2024 10:00;1;0,5\n1.3.2024 11:00;2;-1,25\n1.3.2024 12:00;3;1200,75\n",
    "remarks": 'x,y,note\n1,0.5,"ok, 5"\n2,-1.25\n3,1200.75,"two\nlines"\n',
    "numbers in remarks": "x\ty\tnote\n1\t0.5\t33 C, 51 mm\n2\t-1.25\tb\n3\t1200.75\tc\n",
    "a code fence": f"```csv\n{PLAIN}```\n",
    "a terminal's colours": PLAIN.replace("x", "\x1b[1mx\x1b[0m"),
    "a remark without a header": "x;y\n1;0,5\n2;-1,25;odd\n3;1200,75\n",
    "a column with gaps": "x,z,y\n1,,0.5\n2,7,-1.25\n3,NA,1200.75\n",
    "a column with gaps, tabs": "x\tz\ty\n1\t\t0.5\n2\t7\t-1.25\n3\t\t1200.75\n",
    "two files joined": "x,y\n1,0.5\nx,y\n2,-1.25\n3,1200.75\n",
    "total": PLAIN + "Total,1200\n",
    "total under names": "name,x,y\na,1,0.5\nb,2,-1.25\nc,3,1200.75\nTotal,6,1200\n",
    "mean and SD": PLAIN + "\nMean,400\nSD,693.1\n",
    "source": PLAIN + "\nSource: our lab, 2024\n",
    "end mark": SPACED + "END\n",
}
SPELT = {
    "thousands": 'x,y\n1,0.5\n2,-1.25\n3,"1,200.75"\n',
    "European thousands": EUROPEAN.replace("1200", "1.200"),
    "French thousands": EUROPEAN.replace("1200", "1\u202f200"),
    "Swiss thousands": PLAIN.replace(",", ";").replace("1200", "1'200"),
    "typeset minus": PLAIN.replace("-", "−"),
    "signs and exponents": "x,y\n+1.,.5\n2E0,-125e-2\n+3.000E+00,1.20075E+3\n",
    "exponents with commas": "x;y\n1,0E+00;5,0E-01\n2,0E+00;-1,25E+00\n3,0E+00;1,20075E+03\n",
    "powers of ten": "x,y\n1,5×10⁻¹\n2,-1.25\n3,1.20075 x 10^3\n",
    "kept as text": 'x,y\n="1",\'0.5\n="2",\'-1.25\n="3",\'1200.75\n',
    "no-break spaces": PLAIN.replace(",", "\u00a0,\u00a0"),
    "full-width": PLAIN.replace(",", "，").replace("2", "２"),
}
TITLED = "Température 25 °C\n" + PLAIN
ENCODED = {
    "UTF-8 with a mark": TITLED.encode("utf-8-sig"),
    "UTF-16": TITLED.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + TITLED.encode("utf-16-be"),
    "UTF-16 without a mark": TITLED.encode("utf-16-le"),
    "UTF-32": TITLED.encode("utf-32"),
    "Windows-1252": TITLED.encode("cp1252"),
    "Windows-1251": ("Температура\n" + PLAIN).encode("cp1251"),
    "Shift JIS": ("温度測定\n" + PLAIN).encode("cp932"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "padded by a logger": PLAIN + "\0" * 50,
    "DOS end mark": PLAIN + "\x1a",
}
ORDINARY = SEPARATED | WRITTEN_BY_PROGRAMS | SURROUNDED | SPELT | ENCODED


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_gives_its_numbers(name, saved, columns):
    assert columns(read_table(saved(ORDINARY[name])), "x", "y") == [X, Y]


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("Voltage,Current\nV,mA\n" + ROWS, ["Voltage (V)", "Current (mA)"]),
        ("Voltage,Current\nV,mA\n,cell A\n" + ROWS, ["Voltage (V)", "Current (mA)"]),
        ("Voltage,Current\nV,mA\nforward,cell A\n" + ROWS, ["Voltage (V)", "Current (mA)"]),
        ("Voltage,Current\nV,mA\n,\n" + ROWS, ["Voltage (V)", "Current (mA)"]),
        ("# Voltage Current\n# V mA\n1 2\n3 4\n", ["Voltage (V)", "Current (mA)"]),
        ("Voltage,Current\n# V,mA\n" + ROWS, ["Voltage (V)", "Current (mA)"]),
        ("Voltage (V) Current (mA)\n1 2\n3 4\n", ["Voltage (V)", "Current (mA)"]),
        ("Cell voltage  Cell current\n1 2\n3 4\n", ["Cell voltage", "Cell current"]),
        ("Operator:,Ann\nV,A\n" + ROWS, ["V", "A"]),
        ("U (V),J,note\nV,mA cm-2,text\n" + ROWS, ["U (V)", "J (mA cm-2)", "note"]),
        ("U, V;I, mA\n1;0,5\n2;1,5\n", ["U, V", "I, mA"]),
        ("1/T,ln k\n" + ROWS, ["1/T", "ln k"]),
        ("2theta,counts\n" + ROWS, ["2theta", "counts"]),
        ("y\n1\n2\n", ["y"]),
    ],
)
def test_headers_keep_their_units(text, headers, saved):
    assert read_table(saved(text)).headers == headers


@pytest.mark.parametrize("text", [ROWS, ROWS.replace(",", " "), "Yeast growth today\n" + ROWS])
def test_a_file_without_a_header_loses_no_row(text, saved, columns):
    table = read_table(saved(text))
    assert not table.has_header
    assert columns(table, "column 1", "column 2") == [X, Y]


@pytest.mark.parametrize(
    ("text", "options", "y"),
    [
        ("x,y\n1,1.234\n", {}, [1.234]),
        ("x\ty\n1\t1.234\n", {}, [1.234]),
        ("x;y\n0.5;1.234\n", {}, [1.234]),
        ("x;y\n0,5;1,234\n", {}, [1.234]),
        ("x;y\n0,5;1.234\n", {}, [1234]),
        ("x;y\n1;1,234\n2;0,123\n", {}, [1.234, 0.123]),
        ("x;y\n1;1,234\n", {"decimal": "comma"}, [1.234]),
        ("x;y\n1;1,234\n", {"decimal": "point"}, [1234]),
        ("y\n0,5\n1,5\n", {"delimiter": "semicolon"}, [0.5, 1.5]),
    ],
)
def test_the_decimal_mark_follows_the_evidence(text, options, y, saved, columns):
    assert columns(read_table(saved(text), **options), "y") == [y]


def test_lines_are_those_of_the_file(saved):
    table = read_table(saved('Title\n\nx,note\n1,"a\nb"\n# c\n2,d\n'))
    assert table.lines.tolist() == [4, 7]
    assert table.texts(1) == ["a\nb", "d"]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (PLAIN + "Total,1200\n", "from line 5 on ('Total 1200') are left out"),
        ("x,y\n1,2\n#3,4\n5,6\n", "1 row of numbers is left out as a comment, on line 3"),
        ("area,celsius\n1.5,25\n\n" + PLAIN, "1 row of numbers above the header is left out"),
    ],
)
def test_numbers_that_are_left_out_are_noted(text, note, saved):
    (given,) = read_table(saved(text)).notes
    assert note in given


def test_a_named_code_page_is_used(saved):
    table = read_table(saved("имя;y\nИван;1\n".encode("cp1251")), encoding="cp1251")
    assert table.texts(table.column("ИМЯ")) == ["Иван"]


def test_expected_names_find_a_header_among_words(saved):
    text = "Results,final\nALGO,Function,error\nde,a,1\nMean,b,2\nTotal,,3\n"
    table = read_table(saved(text), expected=("algo", "function"))
    assert table.texts(0) == ["de", "Mean"]


def test_rows_that_are_not_chosen_may_hold_anything(saved):
    table = read_table(saved("x,y\n1,2\n2,oops\n3,4\n"))
    chosen = table.numbers(0) != 2
    assert table.numbers(1, rows=chosen)[chosen].tolist() == [2, 4]
    assert table.only(chosen).numbers(1).tolist() == [2, 4]
    assert table.only(chosen).lines.tolist() == [2, 4]

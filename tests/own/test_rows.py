import pytest

from problems import InputError
from problems.own.rows import rows_where
from problems.table import read_table

COLUMNS = {"x": [1, 2, 3, 4], "Time (s)": [5, "", 7, 8], "kind": ["a", "b c", "a", "error"]}


@pytest.mark.parametrize(
    ("condition", "selected"),
    [
        ("x<3", [1, 2]),
        ("1 < X <= 3", [2, 3]),
        ("x=1 or x>=4", [1, 4]),
        ("(x>1)&(x!=3)", [2, 4]),
        ("not x>pi", [1, 2, 3]),
        ("kind==error", [4]),
        ("kind='b c' or x==1", [1, 2]),
        ('kind!="x"', [1, 2, 3, 4]),
        ("kind==a and time>5", [3]),
    ],
)
def test_conditions_select_rows(table, condition, selected):
    kept = rows_where(read_table(table(COLUMNS)), condition, "It")
    assert [x for x, is_kept in zip(COLUMNS["x"], kept, strict=True) if is_kept] == selected


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("x", "must compare"),
        ("1<2", "must compare"),
        ("x>9", "selects none"),
        ("tiem>1", "'tiem'.*Time"),
        ("kind!=eror", "Did you mean error"),
        ("time>5", "line 3, column 2.*no value"),
        ("kind>1", "line 2.*not a number"),
    ],
)
def test_bad_conditions_are_named(table, condition, message):
    with pytest.raises(InputError, match=message):
        rows_where(read_table(table(COLUMNS)), condition, "It")

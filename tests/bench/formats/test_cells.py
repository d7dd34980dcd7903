import datetime
from decimal import Decimal

import pytest
from support.files import ods, parse, workbook

from fjsp_bench import InputError

HEADER = ["Job", "Step", "Machine", "Time"]
ROWS = [HEADER, ["A", 1, "Saw", 3], ["A", 2, "Mill", 4], ["B", 1, "Saw", 5]]


def times_of(shop):
    return [time for job in shop.jobs for step in job for _, time in step]


def routing(*times, title="Time"):
    return f"Job;Step;Machine;{title}\n" + "".join(f"A;{at};Saw;{time}\n" for at, time in enumerate(times, 1))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (routing("1:30", "0:05"), {}, [90, 5]),
        (routing("1:30", "0:00:05"), {}, [5400, 5]),
        (routing("1,5 h", "20min", "1h 10 min"), {}, [90, 20, 70]),
        (routing("2 h", "3 h"), {}, [2, 3]),
        (routing("2 h", 30, title="Time (min)"), {}, [120, 30]),
        (routing("0,333333333333333", "0,75", title="Hours"), {}, [20, 45]),
        (routing("0,333333333333333", "0,75"), {"round": 1}, [Decimal("0.3"), Decimal("0.8")]),
        (routing("1 200,5", "1'000"), {}, [Decimal("1200.5"), 1000]),
        ("Job,Step,Saw (h),Mill (min)\nA,1,2,45\n", {}, [120, 45]),
    ],
)
def test_lengths_of_time(text, options, expected):
    assert times_of(parse(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "cause"), [(routing("2 h", 30), "line 3, column D: 30 has no unit"), (routing("2 kg"), "not a number")]
)
def test_doubtful_lengths_of_time(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_a_day_and_more_in_a_time_cell():
    assert times_of(parse(workbook([HEADER, ["A", 1, "Saw", datetime.timedelta(hours=25, minutes=1)]]))) == [1501]


def test_hidden_rows_count_unless_they_are_skipped(caplog):
    content = workbook(Plan=ROWS, edit=lambda book: setattr(book["Plan"].row_dimensions[4], "hidden", True))
    assert times_of(parse(content)) == [3, 4, 5] and "hidden rows, from row 4" in caplog.text
    assert times_of(parse(content, hidden="skip")) == [3, 4]


def test_a_hidden_sheet_is_accounted_for_like_any_other():
    content = workbook(
        Plan=ROWS, Old=[["a", "b"], [1, 2]], edit=lambda book: setattr(book["Old"], "sheet_state", "hidden")
    )
    with pytest.raises(InputError, match="'Old'"):
        parse(content)
    assert parse(content, hidden="skip") == parse(content, ignore="old") == parse(content, sheet="Plan")


def test_an_error_among_the_notes_does_no_harm():
    assert times_of(parse(workbook([[*HEADER, "Notes"], ["A", 1, "Saw", 3, "#N/A"]]))) == [3]


def ods_row(values, more="", last=""):
    cells = [
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>' for value in values
    ]
    cells[-1] = cells[-1].replace("<table:table-cell", f"<table:table-cell {last}")
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def test_ods():
    top = ods_row(["Job", "Step", "Saw", "Mill"])
    assert times_of(parse(ods(top + ods_row(["A", 1, 6], last='table:number-columns-spanned="2"')))) == [6, 6]
    with pytest.raises(InputError, match="cell D2: #VALUE!"):
        parse(ods(top + ods_row(["A", 1, 6, ""], last='calcext:value-type="error"')))
    with pytest.raises(InputError, match="limit"):
        parse(ods(ods_row("x", 'table:number-rows-repeated="900000"', 'table:number-columns-repeated="9000"')))


def test_xls(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan")
    for at, value in enumerate(["Job", "Step", "Saw", "Mill"]):
        sheet.write(0, at, value)
    sheet.write(1, 0, "A"), sheet.write(1, 1, 1), sheet.write_merge(1, 1, 2, 3, 6)
    book.save(tmp_path / "shop.xls")
    assert times_of(parse((tmp_path / "shop.xls").read_bytes())) == [6, 6]
    sheet.write(2, 0, "B"), sheet.write(2, 1, 1), sheet.write(2, 2, 5), sheet.row(2).set_cell_error(3, "#N/A!")
    book.save(tmp_path / "shop.xls")
    with pytest.raises(InputError, match="cell D3: #N/A"):
        parse((tmp_path / "shop.xls").read_bytes())


def test_a_far_cell_is_refused_before_memory_is_taken_for_it():
    with pytest.raises(InputError, match="limit"):
        parse(workbook(Plan=ROWS, edit=lambda book: book["Plan"].cell(1_000_000, 16_000, 1)))


@pytest.mark.parametrize(("encoding", "name"), [("gbk", "齿轮"), ("cp1251", "Шестерня")])
def test_an_encoding_is_offered_and_never_guessed(encoding, name):
    content = f"job,step,machine,time\n{name},1,Saw,3\n".encode(encoding)
    with pytest.raises(InputError, match=f"--encoding {encoding} gives '{name}"):
        parse(content)
    assert parse(content, encoding=encoding).job_names == (name,)

"""One plant is one shop in every container."""

import csv
import io
import random
from datetime import date, datetime, time, timedelta
from xml.sax.saxutils import escape

import pandas
import pytest
import xlwt
from support.files import archive, ods, parse, workbook

from fjsp_bench import read


def random_plant(random):
    products, families = ["0815", "815", "Hub"], random.choice([["1", "2"], ["Steel", "Alu"]])
    dues = [date(2027, 1, 8), datetime(2027, 1, 9, 6, 30), date(9999, 12, 31), None]
    lengths = [timedelta(minutes=20), timedelta(hours=24), timedelta(hours=26, minutes=30)]
    return {
        "orders": [
            ["order", "product", "quantity", "due", "weight"],
            *(
                [f"00{at}", product, random.randint(1, 9), random.choice(dues), random.choice([1, 0.5, 2.125])]
                for at, product in enumerate(products, 7)
            ),
        ],
        "routings": [
            ["product", "step", "machine", "time", "family"],
            *(
                [product, step, random.choice(["Saw", "Mill"]), random.choice(lengths), random.choice(families)]
                for product in products
                for step in (10, 20)
            ),
        ],
        "shifts": [
            ["day", "from", "to"],
            ["Mon-Fri", time(random.choice([0, 6])), random.choice([time(14), timedelta(1)])],
        ],
        "downtime": [["machine", "from", "to"], [None, date(2027, 1, 6), date(2027, 1, random.randint(6, 7))]],
        "changeovers": [
            ["from", *families],
            [families[0], 0, timedelta(minutes=5)],
            [families[1], timedelta(hours=1), 0],
        ],
        "settings": [["setting", "value"], ["start", date(2027, 1, 4)]],
    }


def as_text(cell):
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(cell // timedelta(minutes=1), 60))
    return "" if cell is None else str(cell)


def as_csv(plant):
    files = {}
    for name, rows in plant.items():
        csv.writer(out := io.StringIO()).writerows(map(as_text, row) for row in rows)
        files[f"{name}.csv"] = out.getvalue()
    return archive(files)


def as_xlsx_with_clock_cells(plant):
    def show_as_clock(book):
        for cell in (cell for sheet in book for row in sheet for cell in row if isinstance(cell.value, timedelta)):
            cell.value, cell.number_format = cell.value / timedelta(1), "h:mm"

    return workbook(edit=show_as_clock, **plant)


def as_xls(plant):
    book, out = xlwt.Workbook(), io.BytesIO()
    dated, clock = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"), xlwt.easyxf(num_format_str="[h]:mm")
    for name, rows in plant.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for at, cell in enumerate(cells):
                style = [dated] if isinstance(cell, date) else [clock] * isinstance(cell, time | timedelta)
                sheet.write(row, at, cell / timedelta(1) if isinstance(cell, timedelta) else cell, *style)
    book.save(out)
    return out.getvalue()


def ods_cell(cell):
    if isinstance(cell, time | timedelta):
        hours, minutes = as_text(cell).split(":")[:2]
        value = f'office:value-type="time" office:time-value="PT{int(hours):02}H{minutes}M00S"'
    elif isinstance(cell, date):
        value = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, int | float):
        value = f'office:value-type="float" office:value="{cell}"'
    else:
        value = 'office:value-type="string"' * (cell is not None)
    return f"<table:table-cell {value}><text:p>{escape(as_text(cell))}</text:p></table:table-cell>"


def as_ods(plant):
    def table(name, rows):
        body = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
        return f'</table:table><table:table table:name="{name}">{body}'

    return ods("".join(table(*each) for each in plant.items()))


@pytest.mark.parametrize("seed", range(25))
def test_every_container_gives_the_same_shop(seed):
    plant = random_plant(random.Random(seed))
    shop = parse(as_csv(plant))
    assert shop.job_names == ("007", "008", "009") and "calendars" in shop.features
    for content in (workbook(**plant), as_xlsx_with_clock_cells(plant), as_xls(plant), as_ods(plant)):
        assert (parse(content), parse(content).job_names) == (shop, shop.job_names)
    assert read({name: pandas.DataFrame(rows[1:], columns=rows[0]) for name, rows in plant.items()}) == shop
    with_clock_cells = io.BytesIO(as_xlsx_with_clock_cells(plant))
    assert read(pandas.read_excel(with_clock_cells, sheet_name=None, dtype=object, engine="openpyxl")) == shop

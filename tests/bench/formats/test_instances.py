import io
import json
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.files import parse, workbook
from support.shops import MIRROR, SHOP, SHOP_TEXT, small_shops

from fjsp_bench import InputError, Instance, read
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.formats.conversion import write_instance
from fjsp_bench.formats.writing.shops import format_instance

MATRIX = "Job;Operation;Saw;Mill;Lathe\nAxle;1;3;5;-\n;2;-;-;4\nCog;1;;2;\n;2;4,0;x;3\n;3;2;-;-\n"
ROUTING = (
    "Job,Step,Machine,Time (min)\nAxle,10,Saw,3\nAxle,10,Mill,5\nAxle,20,Lathe,4\n"
    "Cog,100,Saw,2\nCog,10,Mill,2\nCog,20,Saw,4\nCog,20,Lathe,3\n"
)
LABELLED = "\tM1\tM2\tM3\nO1,1\t3\t5\t0\nO1,2\t0\t0\t4\nO2,1\t0\t2\t0\nO2,2\t4\t0\t3\nO2,3\t2\t0\t0\n"
TARGETS = ["fjsplib", "fjsplib-json", "schedulinglab-json", "matrix", "routing"]


@pytest.mark.parametrize("text", [SHOP_TEXT, MATRIX, ROUTING, LABELLED])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: f"Producción de marzo\n\n{text}".encode("cp1252"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r\n\r\n") + "\x1a",
        lambda text: text.replace(" ", "\xa0"),
        lambda text: text.replace("\n", "\n# a remark, 2\n"),
        lambda text: text.rstrip(),
    ],
)
def test_each_form_gives_the_same_shop(text, saved):
    assert parse(saved(text)).jobs == SHOP.jobs


@pytest.mark.parametrize(
    "text",
    [
        "2 3 1,4\n2 2 0 3 1 5 1 2 4\n3 1 1 2\n 2 0 4 2 3 1 0 2",
        "Jobs Machines\n" + SHOP_TEXT,
        "sep=|\n" + ROUTING.replace(",", "|"),
        MATRIX + "Total;;9;7;7\n",
        LABELLED.lstrip(),
        MATRIX + "Total;9;9;7;7\n",
        f"```csv\n{ROUTING}```\n",
        ROUTING.replace("Axle,10,Saw", "\uff21xle,1E+01,Saw"),
        ROUTING.replace("Cog", "Pin\u0303on", 1).replace("Cog", "Pi\u00f1on"),
        "Job,Saw,Mill,Lathe,Notes\nA,3,5,,rush\nA,,,4,\nB,,2,,\nB,4,,3,\nB,2,,,\n",
    ],
)
def test_dialects(text):
    assert parse(text).jobs == SHOP.jobs


def test_names_are_kept():
    shop = parse(ROUTING)
    assert (shop.job_names, shop.machine_names) == (("Axle", "Cog"), ("Saw", "Mill", "Lathe"))
    assert shop.operation_names == (("10", "20"), ("10", "20", "100"))


def test_a_classic_job_shop():
    assert parse("2 2\n0 3 1 4\n1 5 0 6\n").jobs == Instance([[{1: 3}, {2: 4}], [{2: 5}, {1: 6}]]).jobs


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (SHOP_TEXT[:-4], "line 3: the file is truncated"),
        (SHOP_TEXT.replace("1 3 4", "1 3 4 9"), "line 2: leftover"),
        (SHOP_TEXT + "7 7\n", "line 4: leftover"),
        (SHOP_TEXT + "1 " * 108, "setup times"),
        (SHOP_TEXT.replace("3 4", "3 -4"), "line 2: the time -4 is negative"),
        (SHOP_TEXT.replace("3 4", "3 four"), "line 2: 'four' is not a number"),
        ("1 2\n1 0\n", "no machine"),
        ("1 2\n1 2 1 3 1 4\n", "two different times"),
        ("1 2\n1 1 3 4\n", "machine 3"),
        ("999999999 5\n1 1 1 1\n", "limit"),
        ("1 1\n1 1 1 2000000000000\n", "limit"),
        ("1 1\n1 1 1 0.1234567\n", "decimals"),
        ("[" * 5000, "nested"),
        (MATRIX.replace("-;-;4", "-;-;-"), "line 3: this operation has no machine"),
        (MATRIX.replace("3;5", "3;five"), "line 2, column D: 'five' is not a number"),
        (MATRIX.replace("3;5", "3;0"), "--zero"),
        (MATRIX.replace("4,0", "1.500"), "1.500 or as 1500; --decimal"),
        (MATRIX.replace("Lathe", "Operator"), "has no machine|workers"),
        (MATRIX[:-3], "truncated"),
        (ROUTING.replace("Axle", "axle.", 1), "one job or two"),
        (ROUTING.replace("Saw", "SAW", 1), "one machine or two"),
        (ROUTING.replace("Axle,10", "Axle,#N/A", 1), "line 2, column B: #N/A is a spreadsheet's error"),
        (ROUTING.replace("Axle,10", "Axle,ten", 1), "no place in their order"),
        (ROUTING + "Cog,20,Lathe,9\n", "line 9: job Cog, step 20 has two different times"),
        ("Job,Step,Machine,Time\nA,turn,X,1\nA,mill,Y,1\nA,turn,Z,1\n", "one operation or two"),
        ("job,operation,machine,start,end\n1,1,1,0,3\n", "schedule, where an instance belongs"),
        (
            '{"operations": [{"job": 1, "operation": 1, "machine": 1, "start": 0}]}',
            "schedule, where an instance belongs",
        ),
        ('{"jobs": [[[{"machine": 0, "processing": 2}]]], "setup_times": [[1]]}', "setup times"),
        ('{"jobs": [[[{"machine": 0, "processing": 2}', "truncated"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_the_named_option_decides():
    assert parse(MATRIX.replace("3;5", "3;0"), zero="time").jobs[0][0] == ((1, 3), (2, 0))
    assert parse(MATRIX.replace("3;5", "3;0"), zero="cannot-run").jobs[0][0] == ((1, 3),)
    assert parse(MATRIX.replace("4,0", "1.500"), decimal="comma").jobs[1][1][0] == (1, 1500)
    assert parse(MATRIX.replace("4,0", "1.500"), decimal="point").jobs[1][1][0] == (1, Decimal("1.5"))


def test_an_assembly_in_json_is_one_job():
    content = json.loads(format_instance(SHOP, "fjsplib-json"))
    content["precedences"].append({"before": 1, "after": 3})
    assert parse(json.dumps(content)).rules.after == {(1, 3): (), (1, 4): ((1, 2), (1, 3))}


def test_workbooks():
    rows = [["Plan"], [], ["Job", "Op", "A", "B"], ["x", 1, 1.125, "2,5"]]
    assert parse(workbook([["Read me"]], rows)).jobs == ((((1, Decimal("1.125")), (2, Decimal("2.5"))),),)
    assert parse(workbook(rows, rows), sheet="Sheet2").operations == 1
    for content, cause in [
        (workbook(rows, rows), "--sheet"),
        (workbook([*rows, ["x", 2, "=1+1", 3]]), "cell C5: a formula has no saved value"),
        (workbook([*rows, ["x", 2, "#DIV/0!", 3]]), "cell C5"),
        (workbook(rows)[:900], "truncated"),
    ]:
        with pytest.raises(InputError, match=cause):
            parse(content)


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sheet.xml", b" " * (129 * 2**20))
    with pytest.raises(InputError, match="unpacks"):
        parse(buffer.getvalue())


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("target", ["matrix", "routing"])
def test_awkward_names_come_back_and_are_no_formulas(tmp_path, suffix, target):
    shop = Instance(SHOP.jobs, job_names=["=1+1", '# Piñón, "big"'], machine_names=["@SUM(A1)", "Total", "Machine"])
    write_instance(path := tmp_path / f"shop{suffix}", shop, target)
    back = read(path)
    assert (back.jobs, back.job_names, back.machine_names) == (shop.jobs, shop.job_names, shop.machine_names)
    if suffix == ".xlsx":
        assert all(cell.data_type != "f" for row in openpyxl.load_workbook(path).active for cell in row)
    else:
        assert "\n'=1+1" in path.read_text("utf-8") and "\n=" not in path.read_text("utf-8")


@given(small_shops, st.sampled_from(TARGETS), st.sampled_from([1, Decimal("0.125"), 1000]))
def test_round_trips(shop, target, unit):
    shop = Instance(
        [[{machine: time * unit for machine, time in step} for step in job] for job in shop.jobs], shop.machines
    )
    assert parse(format_instance(shop, target), input_format=target).fingerprint == shop.fingerprint


@given(
    st.sampled_from([SHOP_TEXT, MATRIX, ROUTING, LABELLED, *(format_instance(SHOP, each) for each in TARGETS)]),
    st.data(),
)
def test_damage_gives_a_shop_or_a_clear_error(text, data):
    for _ in range(8):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at] + data.draw(st.text('019-.,;"\n\t[]{}e²', max_size=3)) + text[at + data.draw(st.integers(0, 4)) :]
        )
        try:
            assert parse(text).operations > 0
        except InputError as error:
            assert str(error).startswith("in")


@pytest.mark.catalogue
def test_fjsplibs_own_json_and_its_assemblies():
    assert read(MIRROR / "instances/json/mk01.json").fingerprint == entries()["mk01"].fingerprint
    assemblies = sorted((MIRROR / "instances/fajsp/BFFMOR2014").iterdir())
    assert assemblies
    for path in assemblies:
        operations, arcs, _ = map(int, next(line for line in path.read_text().splitlines() if line[0] != "#").split())
        shop = read(path)
        assert (shop.operations, sum(len(shop.rules.predecessors(key)) for key in shop.steps())) == (operations, arcs)

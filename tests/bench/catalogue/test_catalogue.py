import fjsplib
import pytest
from support.shops import MIRROR, SHOP

from fjsp_bench import Instance, read
from fjsp_bench.catalogue.manifest import best_known, entries
from fjsp_bench.catalogue.names import matching_names
from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.choice.shops import parse_instance
from fjsp_bench.formats.writing.shops import format_instance


def test_names_families_and_patterns():
    assert len(entries("fjsplib")) == 402
    assert matching_names("MK01") == ["mk01"]
    assert [len(matching_names(selector)) for selector in ("mk0*", "brandimarte", "hurink")] == [9, 15, 264]


def test_best_known_values_go_by_fingerprint_not_by_name():
    assert best_known(Instance(read("mk05").jobs, name="mine").fingerprint) == 172
    assert best_known(read("mk02").fingerprint) == 26
    assert best_known(Instance(SHOP.jobs, name="mk05").fingerprint) is None


def test_the_fingerprint_ignores_numbering_but_no_time():
    renumbered = [[{9 - machine: time for machine, time in step} for step in job] for job in SHOP.jobs]
    assert Instance(renumbered, 12).fingerprint == SHOP.fingerprint
    renumbered[0][1] = {6: 5}
    assert Instance(renumbered).fingerprint != SHOP.fingerprint


@pytest.mark.catalogue
def test_every_file_reads_and_agrees_with_the_fjsplib_package():
    compared = 0
    for at, entry in enumerate(entries("fjsplib").values()):
        shop = read(MIRROR / entry.path)
        assert shop.fingerprint == entry.fingerprint, entry.name
        if at % 3:
            continue
        try:
            theirs = fjsplib.read(MIRROR / entry.path)
        except (ValueError, IndexError):
            continue
        compared += 1
        assert shop.jobs == Instance([[[(m + 1, t) for m, t in step] for step in job] for job in theirs.jobs]).jobs
    assert compared > 110


@pytest.mark.catalogue
@pytest.mark.parametrize("target", ["fjsplib", "fjsplib-json", "schedulinglab-json", "matrix", "routing"])
def test_a_sample_of_the_files_survives_each_format(target):
    for name in [*list(entries("fjsplib"))[::12], "orb7_edata"]:
        text = format_instance(read(name), target)
        assert parse_instance(Source(name, text.encode())).fingerprint == entries()[name].fingerprint

"""The public collections: where their files are, how they are read, and whom to credit."""

from typing import NamedTuple

FJSPLIB, RANDOM_TIMES = "fjsplib", "random-times"
COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
EDITION = f"FJSPLib at commit {COMMIT[:7]} and values published up to December 2026"


class Collection(NamedTuple):
    about: str
    credit: str
    licence: str
    layout: str = "fjsplib"
    machine_base: int = 1
    repository: str = "ScheduleOpt/benchmarks"
    commit: str = COMMIT
    objective: str = "makespan"


COLLECTIONS = {
    FJSPLIB: Collection("flexible job shops", "FJSPLib", "CC BY-SA 4.0"),
    "jsplib": Collection("job shops", "JSPLib", "CC BY-SA 4.0", "jobshop", 0),
    "dafjs-yfjs": Collection(
        "precedence graphs",
        "Birgin, Feofiloff, Fernandes, de Melo, Oshiro and Ronconi (2014), in FJSPLib",
        "CC BY-SA 4.0",
        "arcs",
        0,
    ),
    "sdst-hudata": Collection(
        "setups between jobs",
        "Oddi, Rasconi, Cesta and Smith (2011), in the copy of Boonstoppel (2025)",
        "MIT",
        repository="StevenCellist/FJSP-with-APP-using-CP-and-MDD-thesis",
        commit="8d6b80724b547e170df86c5751ee213daf50774e",
    ),
    "sdst-fattahi": Collection(
        "setups between operations",
        "Fattahi, Saidi Mehrabad and Jolai (2007) with Hexaly's setups, in the copy of Reijnen et al.",
        "MIT",
        repository="ai-for-decision-making-tue/Job_Shop_Scheduling_Benchmark_Environments_and_Instances",
        commit="eabe16a2ed7fcff06c8bb627a05023977121d5f1",
    ),
    "sd1": Collection(
        "random tests for learned policies",
        "Song, Chen, Li and Cao (2023)",
        "Apache-2.0",
        repository="songwenas12/fjsp-drl",
        commit="d7637b70029be6cb8fe78e450dcb07767876daea",
    ),
    "sd2": Collection(
        "random tests for learned policies",
        "Wang, Wang, Sun, Deng and Chen (2023)",
        "none stated",
        repository="wrqccc/FJSP-DRL",
        commit="2cf81b13f5044451e78cf780f8fb3e7eeac054c1",
    ),
    "naderi-large": Collection(
        "large flexible job shops",
        "Naderi, Ruiz and Roshanaei (2023), in the copy of Lan and Berkhout",
        "MIT",
        "naderi",
        repository="PyJobShop/Experiments",
        commit="754bb11172686cad63094e339f63e9b48242d5a6",
    ),
    "jsp-twt-lawrence": Collection(
        "job shops with due dates",
        "Lawrence (1984) in JSPLib, with the due dates of Essafi, Mati and Dauzère-Pérès (2008)",
        "CC BY-SA 4.0",
        "jobshop",
        0,
        objective="tardiness",
    ),
    "fjssp-w": Collection(
        "workers with their own speeds",
        "Hutter, Steinberger and Hellwig (2025), in the copy of ScheduleOpt",
        "MIT for the copy; the authors state none",
        "fjssp-w",
        repository="ScheduleOpt/optalcp-benchmarks",
        commit="adcef15768749259db68e57b2744632848c70aa0",
    ),
    "jsp-operators": Collection(
        "job shops with few operators",
        "JSPLib, with the rule of Agnetis, Flamini, Nicosia and Pacifici (2011)",
        "CC BY-SA 4.0",
        "jobshop",
        0,
    ),
    "blocking": Collection(
        "job shops without buffers",
        "JSPLib, with the rule of Mascis and Pacciarelli (2002)",
        "CC BY-SA 4.0",
        "jobshop",
        0,
    ),
    "no-wait": Collection("job shops whose jobs never wait", "JSPLib", "CC BY-SA 4.0", "jobshop", 0),
    RANDOM_TIMES: Collection(
        "job shops with uncertain times",
        "Infantes, Roussel, Pereira, Jacquet and Benazera (2024)",
        "GPL for the repository's code",
        "scenario",
        repository="jolibrain/wheatley",
        commit="7143392738c74e431cae41a0405c23766796b9fa",
    ),
}

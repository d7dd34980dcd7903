"""Where each family of instances was published. A collection's own credit covers the others."""

_LAWRENCE = (
    "Lawrence, S. (1984). Resource constrained project scheduling: an experimental investigation of heuristic "
    "scheduling techniques (supplement). Carnegie-Mellon University."
)
_DA_COL = (
    "Da Col, G. and Teppan, E. C. (2022). Industrial-size job shop scheduling with constraint programming. "
    "Operations Research Perspectives 9, 100249."
)
PAPERS = {
    "brandimarte": "Brandimarte, P. (1993). Routing and scheduling in a flexible job shop by tabu search. "
    "Annals of Operations Research 41(3), 157-183.",
    "hurink": "Hurink, J., Jurisch, B. and Thole, M. (1994). Tabu search for the job-shop scheduling problem with "
    "multi-purpose machines. OR Spektrum 15(4), 205-215.",
    "dauzere": "Dauzère-Pérès, S. and Paulli, J. (1994). Solving the general multiprocessor job-shop scheduling "
    "problem. Technical report, Rotterdam School of Management.",
    "barnes": "Chambers, J. B. and Barnes, J. W. (1996). Flexible job shop scheduling by tabu search. "
    "Technical report ORP96-09, The University of Texas at Austin.",
    "kacem": "Kacem, I., Hammadi, S. and Borne, P. (2002). Pareto-optimality approach for flexible job-shop scheduling "
    "problems: hybridization of evolutionary algorithms and fuzzy logic. Mathematics and Computers in Simulation "
    "60(3-5), 245-276.",
    "fattahi": "Fattahi, P., Saidi Mehrabad, M. and Jolai, F. (2007). Mathematical modeling and heuristic approaches "
    "to flexible job shop scheduling problems. Journal of Intelligent Manufacturing 18(3), 331-342.",
    "behnke": "Behnke, D. and Geiger, M. J. (2012). Test instances for the flexible job shop scheduling problem with "
    "work centers. Research report RR-12-01-01, Helmut-Schmidt-Universität.",
    "fisher-thompson": "Fisher, H. and Thompson, G. L. (1963). Probabilistic learning combinations of local job-shop "
    "scheduling rules. In Industrial Scheduling, 225-251.",
    "lawrence": _LAWRENCE,
    "twt": _LAWRENCE,
    "adams-balas-zawack": "Adams, J., Balas, E. and Zawack, D. (1988). The shifting bottleneck procedure for job shop "
    "scheduling. Management Science 34(3), 391-401.",
    "applegate-cook": "Applegate, D. and Cook, W. (1991). A computational study of the job-shop scheduling problem. "
    "ORSA Journal on Computing 3(2), 149-156.",
    "storer-wu-vaccari": "Storer, R. H., Wu, S. D. and Vaccari, R. (1992). New search spaces for sequencing problems "
    "with application to job shop scheduling. Management Science 38(10), 1495-1509.",
    "yamada-nakano": "Yamada, T. and Nakano, R. (1992). A genetic algorithm applicable to large-scale job-shop "
    "problems. In Parallel Problem Solving from Nature 2, 281-290.",
    "taillard": "Taillard, E. (1993). Benchmarks for basic scheduling problems. European Journal of Operational "
    "Research 64(2), 278-285.",
    "demirkol": "Demirkol, E., Mehta, S. and Uzsoy, R. (1998). Benchmarks for shop scheduling problems. European "
    "Journal of Operational Research 109(1), 137-141.",
    "dacol-teppan": _DA_COL,
    "dacol-teppan-reentrant": _DA_COL,
    "boveroux": "Boveroux, Ernst and Louveaux (2025), as collected in JSPLib.",
}

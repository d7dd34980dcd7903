from fjsp_solvers.kernels.decoder import timed
from fjsp_solvers.runtime.incumbent import schedule_of


def schedule_for(shop, plan):
    return schedule_of(shop, timed(shop, plan))

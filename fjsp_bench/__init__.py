from .errors import InputError
from .model.instance import Instance
from .model.schedule import Schedule
from .running.protocol import Budget, Outcome, Report, Solver

"""A thin layer over HiGHS: a model that grows, and a run that can be stopped."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Literal

import highspy
import numpy as np

from orbtour.errors import OrbtourError
from orbtour.runtime.kernels import Floats, Ints
from orbtour.tsp.budget import Budget
from orbtour.tsp.programs import Rows

Status = Literal["solved", "infeasible", "time-limit"]

_STATUSES: dict[highspy.HighsModelStatus, Status] = {
    highspy.HighsModelStatus.kOptimal: "solved",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",  # every variable is bounded
    highspy.HighsModelStatus.kObjectiveBound: "infeasible",
    highspy.HighsModelStatus.kModelEmpty: "infeasible",  # no arc is left
    highspy.HighsModelStatus.kTimeLimit: "time-limit",
    highspy.HighsModelStatus.kInterrupt: "time-limit",
}


class Model:
    """Minimise costs @ x, for x from 0 to `upper`."""

    def __init__(self, costs: Floats, rows: Rows, upper: Floats | None = None) -> None:
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.HandleUserInterrupt = True
        size = len(costs)
        highs.addVars(size, np.zeros(size), np.ones(size) if upper is None else upper)
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), costs)
        self.add(rows)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(
            len(rows.lower), rows.lower, rows.upper, matrix.nnz, starts, columns, matrix.data
        )

    def delete(self, variables: Ints) -> None:
        self._highs.deleteCols(len(variables), variables.astype(np.int32))

    def make_whole(self, count: int) -> None:
        """Make the first `count` variables integers, and ask for an exact optimum."""
        kinds = np.full(count, int(highspy.HighsVarType.kInteger), np.uint8)
        self._highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("mip_improving_solution_save", True)

    def run(self, budget: Budget, cutoff: float = math.inf) -> Status:
        """Solve, with no regard for solutions that cost more than `cutoff`."""
        highs = self._highs
        if not budget.remaining_s:
            return "time-limit"
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining_s)
        with ThreadPoolExecutor(1) as thread:  # this one stays free to hear Ctrl-C
            running = thread.submit(highs.run)
            try:
                while budget.remaining_s and wait([running], 0.1).not_done:
                    pass
            finally:
                if not running.done():
                    highs.cancelSolve()  # type: ignore[no-untyped-call]
        status = highs.getModelStatus()
        if status not in _STATUSES:
            raise OrbtourError(f"HiGHS failed: {highs.modelStatusToString(status)}")
        return _STATUSES[status]

    def relaxed(self) -> tuple[float, Floats, Floats]:
        """The optimum of a linear program: its cost, its values and their reduced costs."""
        solution = self._highs.getSolution()
        cost = self._highs.getInfo().objective_function_value
        return cost, np.array(solution.col_value), np.array(solution.col_dual)

    def whole(self) -> tuple[float, list[Floats]]:
        """The bound of an integer program, and the solutions met on the way to it."""
        found = [saved.col_value for saved in self._highs.getSavedMipSolutions()]
        if (last := self._highs.getSolution()).value_valid:
            found.append(last.col_value)
        return self._highs.getInfo().mip_dual_bound, [np.rint(values) for values in found]

    def mps_text(self, names: list[str]) -> str:
        for variable, name in enumerate(names):
            self._highs.passColName(variable, name)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "tour.mps")
            self._highs.writeModel(str(path))
            return path.read_text(encoding="ascii")

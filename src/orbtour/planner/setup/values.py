"""What each object is worth: by its `value` column, or by what `--value` names."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError, hint, joined, listed
from orbtour.mission.attributes import TargetRules, tables_of
from orbtour.mission.catalog import Catalog
from orbtour.mission.source_table import SourceTable
from orbtour.mission.value import MASS, MEASURES, RISK, named_column
from orbtour.options.spelling import verbatim
from orbtour.planner.setup.filters import find_id
from orbtour.planner.setup.stops import check_tables_have_rules, merged_rules


@dataclass(frozen=True, kw_only=True)
class Valuation:
    """Gives some objects of a catalogue their values."""

    measure: str | None
    """What `--value` names. With None, objects keep the values that their tables give."""
    catalog: Catalog
    """All objects, before any filter, since they all make up the density behind a risk."""
    attributes: Sequence[TargetRules]
    target_mass_kg: float | None
    epoch: datetime | None

    def applied_to(
        self, kept: Catalog, start: str | None = None, certain: Collection[str | None] = ()
    ) -> tuple[Catalog, list[str]]:
        """Return the objects that have a value, each with it, and warnings about the others.

        The `start` is no target, and needs none. Those that are `certain` to be visited stay too.
        """
        if self.measure is None:
            check_tables_have_rules(self.attributes)
            return _with_values(kept, self._given_values()), []
        targets = [body for body in kept.bodies if body.id != start]
        values = self._values_of(targets)
        lacking = [body.id for body in targets if body.id not in values]
        if lacking and len(lacking) == len(targets):
            raise InputError(f"{self._lack()} for {listed(lacking)}; {self._advice()}")

        warnings = self._shadowed_columns()
        left_out = [id for id in lacking if id not in certain]
        if left_out:
            warnings.append(f"left out {listed(left_out)}: {self._lack()}; {self._advice()}")
        worthless = [id for id in lacking if id in certain]
        if worthless:
            warnings.append(f"{self._lack()} for {listed(worthless)}; each is visited, and worth 0")
        values |= dict.fromkeys(worthless, 0.0)
        bodies = tuple(body for body in kept.bodies if body.id in values or body.id == start)
        return _with_values(replace(kept, bodies=bodies), values), warnings

    def warnings_if_worthless(self, targets: Sequence[Body]) -> list[str]:
        """Say so if the option has nothing to tell these targets apart by."""
        if self.measure is None or any(body.value for body in targets):
            return []
        warning = "every object is worth 0, so --value prefers none to another"
        if self.measure == RISK:
            warning += "; the risk index is 0 above 2,000 km, so try --value mass"
        return [warning]

    def reworded(self, warnings: Sequence[str]) -> list[str]:
        """Return the readers' warnings, which were written before the column was asked for."""
        column = named_column(self.measure)
        if column is None:
            return list(warnings)
        for table in self._tables:
            if table.has(column):
                warnings = table.warnings_with(column, warnings)
        return list(dict.fromkeys(warnings))

    def _column_values(self, column: str) -> dict[str, float]:
        """Return a column's numbers by id. A later table overrides an earlier one, cell by cell."""
        # Objects and rules that come from no table may have this one too.
        if column.lower() == "value" and (given := self._given_values()):
            return given
        if not any(table.has(column) for table in self._tables):
            raise self._missing(column)
        numbers = {table: table.numbers(column) for table in self._tables if table.has(column)}
        values: dict[str, float] = {}
        for table in self.catalog.tables:
            values |= numbers.get(table, {})
        for row in self.attributes:
            if row.table in numbers and row.id in numbers[row.table]:
                id = find_id(self.catalog, row.id)
                if id is not None:
                    values[id] = numbers[row.table][row.id]
        return values

    @cached_property
    def _tables(self) -> list[SourceTable]:
        return [*self.catalog.tables, *tables_of(self.attributes)]

    @cached_property
    def _own_rules(self) -> dict[str, TargetRules]:
        return merged_rules([*self.catalog.attributes, *self.attributes], self.catalog)

    def _given_values(self) -> dict[str, float]:
        values = {body.id: body.value for body in self.catalog.bodies if body.value is not None}
        for id, row in self._own_rules.items():
            if row.value is not None:
                values[id] = row.value
        return values

    def _values_of(self, targets: Sequence[Body]) -> dict[str, float]:
        """The values of those targets that have one."""
        column = named_column(self.measure)
        if column is not None:
            values = self._column_values(column)
            return {body.id: values[body.id] for body in targets if body.id in values}
        masses_kg = self._masses_kg(targets)
        if self.measure == MASS:
            return masses_kg

        # Only this measure needs the atmosphere, so other missions do not wait for its import.
        from orbtour.dynamics.criticality import criticality

        decayed = self.catalog.decayed_by(self.epoch)
        indices = criticality(
            bodies=[body for body in targets if body.id in masses_kg],
            masses_kg=list(masses_kg.values()),
            population=[body for body in self.catalog.bodies if body.id not in decayed],
        )
        return dict(zip(masses_kg, indices, strict=True))

    def _masses_kg(self, targets: Sequence[Body]) -> dict[str, float]:
        masses_kg = {}
        for body in targets:
            row = self._own_rules.get(body.id)
            mass_kg = row.mass_kg if row and row.mass_kg else self.target_mass_kg
            if mass_kg:
                masses_kg[body.id] = float(mass_kg)
        return masses_kg

    def _lack(self) -> str:
        if self.measure in MEASURES:
            return f"--value {self.measure} needs a mass, and there is none"
        return f"--value names the column {self.measure!r}, which has no number"

    def _advice(self) -> str:
        if self.measure in MEASURES:
            return "give mass_kg in --attributes, or --target-mass for all that lack one"
        return "write 0 for an object that is worth nothing"

    def _shadowed_columns(self) -> list[str]:
        """A user may have a column called risk, and mean that."""
        if self.measure != RISK:
            return []
        sources = dict.fromkeys(table.source for table in self._tables if table.has(RISK))
        return [
            f"{source}: --value risk is an index that is worked out, and not the column 'risk'; "
            "to use that column, rename it"
            for source in sources
        ]

    def _missing(self, column: str) -> InputError:
        labels = [label.strip() for table in self._tables for label in table.labels]
        near = hint(column, [*MEASURES, *labels])
        cause = f"--value must be risk, mass or a column, and there is no column {column!r}{near}"
        if not self._tables:
            advice = "this file is no table, so give one with --attributes"
            return InputError(f"{cause}; {advice}", self.catalog.source)
        last = self._tables[-1]
        others = dict.fromkeys(table.source for table in self._tables)
        del others[last.source]
        if others:
            cause += f", here or in {joined([verbatim(source) for source in others], 'or')}"
        return InputError(cause, last.source, last.line)


def _with_values(catalog: Catalog, values: Mapping[str, float]) -> Catalog:
    if not values:
        return catalog
    bodies = tuple(
        replace(body, value=values[body.id]) if body.id in values else body
        for body in catalog.bodies
    )
    return replace(catalog, bodies=bodies)

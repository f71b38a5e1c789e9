"""A day's constraints, together with the names that a reason gives them."""

from collections.abc import Collection

from homerounds.instances.instance import Instance
from homerounds.instances.tables import Tables
from homerounds.routing.timing_constraints import TimingConstraints


class NamedConstraints(TimingConstraints):
    def __init__(self, instance: Instance, tables: Tables, replanning: bool, fixed: Collection[int] = ()) -> None:
        super().__init__(tables, replanning, fixed)
        self.instance = instance

    def describe(self, field: str, owner: int) -> str:
        if field.endswith("gap"):
            link = self.instance.links[owner]
            return f"{field} of the link from {link.first} to {link.second}"
        owners = self.instance.visits if field in ("earliest", "latest") else self.instance.caregivers
        return f"{field} of {owners[owner].id}"

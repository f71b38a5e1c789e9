"""Turns a linear Pyomo model into the arrays that HiGHS reads."""

from typing import Any

from pyomo.core import Constraint, Objective, Var, minimize
from pyomo.repn import generate_standard_repn

from homerounds.instances.errors import InputError
from homerounds.model.program import INFINITY, Program
from homerounds.routing.budget import Budget


def standard_form(model: Any, budget: Budget) -> tuple[Program, dict[int, int]]:
    """The program, and the column of each variable by its `id`. Raises TimeoutError if the budget is spent."""
    program, columns = Program(), {}
    for variable in model.component_data_objects(Var):
        lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
        lower, upper = -INFINITY if lower is None else lower, INFINITY if upper is None else upper
        columns[id(variable)] = program.variable(0, lower, upper, variable.is_integer())

    def linear(component: Any, expression: Any) -> tuple[list[tuple[int, float]], float]:
        budget.check()
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"model: {component.name} is not linear")
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return [(columns[id(variable)], value) for variable, value in pairs], form.constant

    for constraint in model.component_data_objects(Constraint, active=True):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        terms, constant = linear(constraint, body)
        lower, upper = -INFINITY if lower is None else lower, INFINITY if upper is None else upper
        program.row(terms, lower - constant, upper - constant)
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) != 1 or objectives[0].sense != minimize:
        raise InputError("model: it must have one active objective, to be minimised")
    terms, program.offset = linear(objectives[0], objectives[0].expr)
    for column, cost in terms:
        program.costs[column] = cost
    return program, columns

"""Whether linear equations have a solution in whole numbers, by elimination as in the Omega test (Pugh, 1991)."""

from gmpy2 import mpq

from solvers.rational.system import ZERO, System, Terms, add_multiple, step_of

CONSTANT = -1  # the place of an equation's constant among its terms, whose sum is 0
MOST_WORK = 200_000


def has_whole_solution(system: System) -> bool:
    """Bounds and inequalities are left out, and past a budget the answer is yes. Only a no proves anything."""
    rows = [row for row in system.rows if row.low == row.high]
    general = {j for j in set().union(*(row.terms for row in rows)) if system.is_integer[j] and not system.is_binary(j)}
    equations = [
        row.terms | ({CONSTANT: -row.low} if row.low else {}) for row in rows if not general.isdisjoint(row.terms)
    ]
    work = 0
    while equations and work < MOST_WORK:
        equation = equations[-1]
        variables = [j for j in equation if j != CONSTANT]
        work += len(equations) + len(equation)
        if continuous := [j for j in variables if not system.is_integer[j]]:
            work += _eliminate(equations, continuous[0])
        elif not variables:
            if equations.pop():
                return False
        elif equation.get(CONSTANT, ZERO) % (step := step_of(equation[j] for j in variables)):
            return False
        elif abs(equation[smallest := min(variables, key=lambda j: abs(equation[j]))]) == step:
            work += _eliminate(equations, smallest)
        else:
            # One step of Euclid's method, by a change of variable that maps whole numbers onto whole numbers.
            quotients = {j: mpq(equation[j] // equation[smallest]) for j in variables if j != smallest}
            for other in (other for other in equations if smallest in other):
                add_multiple(other, -other[smallest], quotients)
                work += len(quotients)
    return True


def _eliminate(equations: list[Terms], variable: int) -> int:
    """Solve the last equation for the variable, and put that into the others. Return the work."""
    last = equations.pop()
    others = [other for other in equations if variable in other]
    for other in others:
        add_multiple(other, -other[variable] / last[variable], last)
    return len(others) * len(last)

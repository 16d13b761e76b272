"""Every numerical tolerance, with its reason. Kernels are compiled with these values, so they are no options."""

# What results promise.
FEASIBILITY = 1e-6  # to which continuous variables meet their constraints
RELATIVE_NOISE = 1e-9  # inexact values this close, relative to their size, count as equal
SMALL_MODEL_NOISE = 1e-12  # the same where each solution is worked out exactly, which keeps the cents of a billion
MOST_EXACT_ENTRIES = 800  # of such a model's continuous part: the exact simplex method takes a few milliseconds
LARGEST_EXACT_VALUE = 2**46  # of an objective, in its steps: weighted sums must stay below 2**53
LARGEST_ROUNDED_VALUE = 2**40  # rounded data leave more of that for the weights
FINEST_STEP = 1e-10  # of a continuous objective's lattice: well below FEASIBILITY, so that reports lose nothing
COARSEST_RESOLUTION = 1e-3  # of a continuous objective, beyond which the job says that its values are lumped together
LOAD_PRECISION = 1e-9  # relative to a capacity; solvers stop rather than lose more of an uncertain weight
LOST_PER_WEIGHT = 4e-15  # relative to their sum, by cutting off the digits that it cannot hold

# Rounding errors, relative to the size of the terms. Proofs allow for them.
UNIT_ROUNDOFF = 2.0**-53  # of one operation
LAST_DIGIT = 1e-15  # of a number as it was written
ROUNDOFF = 1e-14  # of a few operations; a tableau's entry this small stands for 0
FLOAT_ERROR = 1e-13  # of a sum of up to a thousand terms
FLOAT_MARGIN = 1e-12  # by which a computed limit is moved to its safe side
ACCUMULATED_ERROR = 1e-11  # of a bound that many sums have gone into

# HiGHS.
HIGHS_FEASIBILITY = 1e-7  # looser, and rounded answers break their rows; tighter, and it calls feasible models empty
HIGHS_BOUND_ERROR = 1e-7  # relative: its bounds are as good as its feasibility
WHOLE_MARGIN = 0.25  # on a whole objective's row or bound, against rounding in either direction
LARGEST_TRUSTED_COEFFICIENT = 10**8  # up to here, it tells sums of whole coefficients apart that differ by 1
LARGEST_SCALED_COEFFICIENT = 2**20  # up to here, its absolute tolerances lie well above a float's rounding error
LARGEST_GIVEN_BOUND = 1e6  # larger ones are withheld until they bind: idle, they have led it to false verdicts
LARGEST_SOUND_BOUND = 1e7  # with a larger one, its verdicts are confirmed
WIDEST_SOUND_SPAN = 1e5  # of a row; from here on, a big-M times its integrality tolerance is an amount that matters
OBJECTIVE_SPAN_ALLOWANCE = 1e4  # an inexact objective may span so much more than a row
NEGLIGIBLE_TERM = 1e-10  # a term that can never be larger may be lost, as its tolerance hides far more
HIGHS_OPTIMUM_ERROR = 1e-9  # relative: by so much, an inexact optimum of its may differ from the exact one
DUAL_NUDGE = 1e-6  # of a scaled cost: beyond its dual tolerance, so that a reduced cost gets a definite sign
CONTRADICTING_TOLERANCES = 100  # an inexact value disproves a claim only by more than so many of its axis's tolerances
WIDEST_TRUSTED_SPAN = 1e9  # of a row: it drops coefficients below 1e-9, and its tolerances swamp those just above

# Our simplex methods and trees, on rows scaled to about 1. They only steer: every bound is worked out again.
OPTIMALITY = 1e-9  # the wrong sign that Harris's ratio test allows a reduced cost, to gain a larger pivot
TABLEAU_FEASIBILITY = LEAST_PIVOT = 1e-9  # the least violation that a tableau repairs, and its least pivot
POOL_FEASIBILITY, POOL_PIVOT = 1e-8, 1e-7  # the same for a pool of routes, whose inverse is never computed afresh
SPARSE_FEASIBILITY, SPARSE_OPTIMALITY, SPARSE_PIVOT = 1e-8, 1e-8, 1e-7  # the same for the sparse method
INTERIOR_PIVOT = 1e-14  # relative: a row of the normal equations with a smaller one depends on the others
PIVOT_DISCREPANCY = 1e-7  # relative, between a pivot in its row and in its column: beyond, the factors are worn out
PERTURBATION = 5e-7  # of a cost, relative to itself and the mean one; it breaks the ties on which the method stalls
ARTIFICIAL_BOUND = 1e9  # in the place of a missing one; an optimum that rests on it is left to HiGHS
TIE_BREAKING_WEIGHT = 1e-8  # relative: it leads from within a face to a corner, and seldom to another face
CUTOFF_MARGIN = 1e-7  # the simplex goes this far past a cutoff, so that the proven bound passes it too
INTEGRALITY = 1e-6  # a value this close to a whole number is rounded, and then checked
GUESSED_TIGHT = 1e-7  # relative: the exact simplex method starts from the bounds that a float solution is so near
LARGEST_TABLEAU_SUM = 1e12  # beyond this, rounding swamps a tableau's bounds, and the exact tree is faster
FRACTIONAL = 1e-4  # the least fraction of a route's flow that is worth a branch
MASTER_GAP, FINEST_MASTER_GAP = 1e-3, 1e-9  # relative: where column generation stops, as a rule and as a last resort
NEGLIGIBLE_COST = 1e-6  # a scaled reduced cost that stands for 0
NEGLIGIBLE_FLOW = 1e-9  # likewise, a route's share of a master's solution

# Heuristics, on the scale of the objectives' ranges. No proof rests on these.
TIE_BREAK = 1e-4  # the weight of an objective that is not aimed at
LEAST_CUT_VIOLATION = 1e-3  # relative to a cut's terms, for it to be worth a row
SUB_MIP_GAP = 3e-4  # at which a neighbourhood counts as solved
NEWTON_DECREMENT = 1e-3  # in nats: at which a beam's ensemble counts as fitted
LEAST_RELATIVE_TEMPERATURE = 1e-4  # of that ensemble, to the mean cost: any colder, and single floats lose the slacks
WIDEST_ENSEMBLE_VARIANCE = 1e12  # of a load, in squared slacks; the prices run away beyond it if there is no solution

# Added to what may be 0, to keep a ratio finite or a ranking strict.
WEIGHT_EPSILON = 1e-9  # beside a whole weight, or a share of 1
COST_EPSILON = 1e-12  # beside a scaled cost or an error, which may be small in earnest
TINY = 1e-300  # beside data of any size
TINY_ROOT, TINY_TOTAL = 1e-100, 1e-200  # where the result is then squared, or split into 2**50 steps

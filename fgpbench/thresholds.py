"""Every tolerance that decides a verdict, with its reason. docs/mathematics.md lists those that users meet.

The constants of the families stay with them, as they are part of each recipe.
"""

# What is promised
ACCURACY = 1e-6  # of a membership: what `optimal` means. It is below what any table prints
LAMBDA_GAP = 1e-7  # between the bounds on max-min's lambda, so that it is well within that
GLOBAL_GAP = 1e-5  # relative, for SCIP's `optimal`. Its own tolerances allow no less

# Definitions, which hold in exact arithmetic too
MOVE_TOL = 1e-7  # times the variable's unit + abs(x*): a smaller move is none, and a smaller default tolerance is 0
FEASIBILITY_TOL = 1e-6  # a point with a greater `violation` is not in G. Other solvers' points must pass
SMALL_UNIT = 1e-3  # a variable of this size or more may have the absolute errors that other solvers allow themselves
LIMIT_TOL = 1e-6  # of a membership: an objective is `beyond_limit` only by more
AUDIT_TOL = 1e-7  # a smaller gain is reported as 0
DENOMINATOR_TOL = 1e-11  # of the sizes of its terms: floats could not score a ratio with a smaller denominator
ACCEPTANCE_TOL = 1e-9  # a simulated leader is not swayed by less, so that a demand met exactly is met
DELTA_TOL = 1e-6  # the width at which `sakawa` stops bisecting
LEAST_LIMIT_FRACTION = 1e-7  # a limit any nearer to its goal is the goal, as far as max-min can tell
DOMINANT_COST_RATIO = 1e3  # between two goals: beyond it the priorities hardly matter, and a note says so

# Floats, and the numbers that they stand for
ROUNDING = 2e-15  # the error of a sum, as a share of the sizes of its terms
READING_TOL = 2.0**-51  # relative: what two or three roundings can do to a typed number
DATA_CONFLICT_TOL = 1e-15  # of their terms: constraints that conflict by less were computed in floats
CANCELLATION_TOL = 10 * ROUNDING  # of a difference's terms: less is noise, which would upset scaling

# The simplex method in floats. All but the relative ones are in scaled units
CHECK_TOL = 1e-8  # an answer that is infeasible or not optimal by more is not worth a certificate
SOLVER_TOL = 1e-9  # what the engines work to, so that they pass that check
FALLBACK_SOLVER_TOL = 1e-7  # HiGHS's own default, with which it copes better on a model with no interior
SMALLEST_ENTRY = 1e-12  # the least that HiGHS can be told to keep
PIVOT_TOL = 1e-8  # a smaller pivot would ruin the kernel's inverse
DROP_TOL = 1e-14  # smaller numbers in a solve are rounding, and dropping them keeps it sparse
DRIFT_TOL = 1e-11  # relative: where two computations of a pivot differ by more, the inverse is rebuilt
PRICE_TOL = 1e-13  # of the sum of the prices: a smaller reduced cost is not worth a pivot
COST_SHIFT = 1e-5  # of the largest reduced cost: what each is at least given while dual pivots seek a feasible basis
UPDATE_TOL = 1e-4  # new coefficients that shrink the determinant of a basis below this share call for a new inverse

# The certificate
EXCESS_TOL = 1e-11  # over a bound: a decision that is 0 in truth can be off by nearly this
INHERITED_ERROR_FACTOR = 100  # a decision or a limit comes from another vertex, and brings that one's errors
BAD_SCALING_RATIO = (
    1e5  # of a row's terms to its constant. Effects of its inverse square are near what floats cannot see
)
DEGENERACY_TOL = 1e-10  # of its terms: in so wide a model, a basic variable with more error may be past its bound
SMALL_ERROR = 1e-11  # of a column: a sharper bound would not repay its solves
FACE_WIDTH_TOL = 1e-9  # an optimal face that is narrower may be a single vertex, seen twice
PROOF_MARGIN = 1e-9  # relative: far more than rounding, in a sum or in the preparation behind its data
RAY_TOL = 1e-13  # of a Farkas ray's largest entry: smaller ones are noise

# Iterations
CONVERGENCE_TOL = 1e-9  # a step that promises less ends max-min in floats, or (relative) a local search
TIED_LEVEL_SLACK = 1e-11  # added to a theta in floats, so that the set of optima is not empty
EXACT_LAMBDA_GAP = 2.0**-110  # lambda is as a rule irrational. At this gap a set of optima with any width is a true tie
EXACT_FACE_WIDTH_TOL = 1e-13  # relative: more than that gap can cause
MOVE_NOISE = 1e-13  # times the variable's unit + abs(x*): rounding, which a small tolerance would magnify
POLISH_TOL = 1e-8  # a smaller gain ends polish
POLISH_LOSS_TOL = 1e-7  # of a membership: the most that rounding may take from an objective in polish
TRUST_RADIUS_TOL = 1e-7  # relative: a local search with a smaller region has ended

# SCIP works to fixed tolerances, and its bound cannot be checked
SCIP_TOL = 1e-7  # for feasibility and its relative gap. SoPlex cannot keep a tighter one
SCIP_ABSOLUTE_GAP = 1e-8  # of the heaviest membership
LARGE_WEIGHT_RATIO = 1e4  # objectives that are so much lighter than the heaviest get a search of their own
LARGE_DENOMINATOR = 1e6  # where one varies by more, SCIP is not believed

# Reading input
INFINITE_BOUND = 1e20  # as in MPS files and in HiGHS
NEGLIGIBLE_COEFFICIENT = 1e-9  # in a model file: the solvers that it was written for drop these
EXCESSIVE_COEFFICIENT = 1e15  # and refuse these
SIGN_MARGIN = 1e-9  # of a constraint's denominator's largest coefficient: less may be the solver's rounding

# Showing results
PRINT_TOL = 1e-13  # the terminal shows less as 0, which it is as a rule
CLIP_TOL = 1e-11  # keeps a segment or a point of a plotted G from being clipped away by rounding

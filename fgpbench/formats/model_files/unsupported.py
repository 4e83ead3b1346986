"""What a model file may hold and a linear program cannot, and how to fix it."""

QUADRATIC_ROW = "a quadratic constraint is not linear. Remove it, or replace it by linear rows"
SEMICONTINUOUS_VARIABLE = "semi-continuous variables are not supported. Give them plain bounds"
SOS = "special ordered sets (SOS) are not supported. Remove them"
INDICATOR = "indicator constraints are not supported. Remove them, or replace them by linear rows"
NONLINEAR_TERM = (
    "general, conic and piecewise-linear terms are not supported. Remove them, or replace them by linear rows"
)
SCENARIOS = "a model with several scenarios is not supported. Write each scenario to a file of its own"

"""Spacecraft relative motion and rendezvous, in kilometres, seconds and radians."""

# ruff: noqa: F403, F405

from relmo import files as files
from relmo._checks import ConvergenceError, InputWarning
from relmo.frames import (
    convert_frame,
    from_curvilinear,
    from_lvlh,
    from_relative_elements,
    relative_acceleration,
    relative_elements,
    to_curvilinear,
    to_lvlh,
)
from relmo.models.atmosphere import exponential_density
from relmo.models.base import LinearModel, Model
from relmo.models.catalog import *  # every model
from relmo.models.catalog import MODELS
from relmo.models.clohessy_wiltshire import drift_per_orbit
from relmo.models.forces import J2, DecayError, Drag, SolarPressure, ThirdBody, Thrust
from relmo.models.laplace import laplace_solution
from relmo.models.tschauner_hempel import no_drift_state
from relmo.orbits.body import CURTIS_EARTH, EARTH, Body
from relmo.orbits.lambert import Arc, lambert
from relmo.orbits.orbit import Orbit
from relmo.planning.approach import closest_approach
from relmo.planning.collision import collision_probability
from relmo.planning.corrections import fly_with_corrections
from relmo.planning.dispersion import Uncertainty, linear_covariance, monte_carlo
from relmo.planning.least_fuel import OptimalPlan, optimal_rendezvous
from relmo.planning.many_burns import MultiImpulsePlan, multi_impulse
from relmo.planning.plan import Burn, Plan
from relmo.planning.safety import MissedBurn, MissedBurns, missed_burns
from relmo.planning.tangent import tangent_rendezvous
from relmo.planning.two_burns import SingularTransferError, transfer_cost, two_impulse

__version__ = "0.2.0"

__all__ = [
    "CURTIS_EARTH",
    "EARTH",
    "J2",
    "Arc",
    "Body",
    "Burn",
    "ClohessyWiltshire",
    "ConvergenceError",
    "Dang",
    "DecayError",
    "DifferentialDrag",
    "Drag",
    "GimAlfriend",
    "InputWarning",
    "LinearModel",
    "Linearized",
    "MissedBurn",
    "MissedBurns",
    "Model",
    "MultiImpulsePlan",
    "OptimalPlan",
    "Orbit",
    "Perturbed",
    "Plan",
    "SingularTransferError",
    "SolarPressure",
    "ThirdBody",
    "Thrust",
    "TwoBody",
    "TwoBodyJ2",
    "Uncertainty",
    "YamanakaAnkersen",
    "closest_approach",
    "collision_probability",
    "convert_frame",
    "drift_per_orbit",
    "exponential_density",
    "fly_with_corrections",
    "from_curvilinear",
    "from_lvlh",
    "from_relative_elements",
    "lambert",
    "laplace_solution",
    "linear_covariance",
    "missed_burns",
    "monte_carlo",
    "multi_impulse",
    "no_drift_state",
    "optimal_rendezvous",
    "relative_acceleration",
    "relative_elements",
    "tangent_rendezvous",
    "to_curvilinear",
    "to_lvlh",
    "transfer_cost",
    "two_impulse",
]
# A new model is exported without being named above. Naming it there only lets type checkers see it through
# ``from relmo import *`` too; they see ``relmo.Name`` and ``from relmo import Name`` either way.
__all__ += [kind.__name__ for kind in MODELS if kind.__name__ not in __all__]

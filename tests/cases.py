"""Orbits and starts that the tests share. They are tilted and start away from perigee on purpose."""

from typing import NamedTuple

import numpy as np

from relmo import CURTIS_EARTH, Model, Orbit, to_lvlh
from relmo.models.catalog import LISTINGS
from relmo.models.listing import Listing

START = np.array([0.8, -2.5, 0.6, 4e-4, -1.1e-3, 7e-4])
STATION = Orbit.circular(altitude=300, inc=0.7, raan=0.35, arglat=1.05, body=CURTIS_EARTH)
EXAMPLE_7_4 = np.array([20, 20, 20, -0.02, 0.02, -0.005])


def tilted(e, f=0.9, inc=0.9, rp=7000.0, **more):
    return Orbit.from_elements(rp=rp, e=e, inc=inc, raan=2.1, argp=4.0, true_anomaly=f, **more)


class Listed(NamedTuple):
    model: Model
    listing: Listing


# Each model in the catalog, about each orbit that its listing names. The keys serve as test ids.
EVERY_MODEL = {
    "-".join([kind.__name__, *listing.options, f"e={e}"]): Listed(kind(tilted(e), **listing.options), listing)
    for kind, listing in LISTINGS
    for e in listing.eccentricities
}


def example_7_1():
    common = {"raan": np.radians(40), "true_anomaly": np.radians(40), "body": CURTIS_EARTH}
    return (
        Orbit.from_elements(h=52059, e=0.025724, inc=np.radians(60), argp=np.radians(30), **common),
        Orbit.from_elements(h=52362, e=0.0072696, inc=np.radians(50), argp=np.radians(120), **common),
    )


ZHANG_MEAN = np.array([16378.137, np.radians(20), np.pi / 2, 0.295442, 0.0520945, 0])
ZHANG_PERIOD = 20859.684


def zhang():
    """The target of Zhang, Wang, Cao and Sun, and the chaser's relative state."""
    difference = np.array([-1, np.radians(-0.021), 0, -1.96053e-4, -3.98826e-5, 0])
    a, b = Orbit.from_mean_elements(ZHANG_MEAN), Orbit.from_mean_elements(ZHANG_MEAN + difference)
    return a, to_lvlh(a.state(), b.state(), a.body.gravity(a.state()[:3]))

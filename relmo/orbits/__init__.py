"""One spacecraft: the body it circles, Kepler's equation, and its orbit."""

"""How sure a fit is, from the curvature of its score or from samples around it."""

"""Another program as the objective."""

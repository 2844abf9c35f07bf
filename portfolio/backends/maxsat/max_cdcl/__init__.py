"""Branch and bound with clause learning. Its loop is `objective.pxi` of the CDCL engine."""

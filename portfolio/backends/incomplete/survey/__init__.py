"""Survey propagation: message passing that decimates large random formulas."""

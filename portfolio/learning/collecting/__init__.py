"""Makes the runs that a store lacks."""

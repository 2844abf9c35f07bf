"""A SAT solver that runs in the calling process, and keeps what it learned between calls."""

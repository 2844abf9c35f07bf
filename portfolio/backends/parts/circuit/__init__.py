"""The circuit behind a formula: its recovery, SAT sweeping, and exhaustive simulation."""

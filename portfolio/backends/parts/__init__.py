"""What several backends are built from. None of these is a backend itself."""

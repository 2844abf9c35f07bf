"""What the provers do to an instance first. Local search sees none of it, since it would suffer."""

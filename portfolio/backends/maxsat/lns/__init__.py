"""Large-neighbourhood search whose moves are short CDCL searches."""

"""Who runs next: from each member's chances of an answer to turns on the cores."""

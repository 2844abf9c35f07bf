"""XOR constraints recovered from clauses, and Gaussian elimination over them."""

"""Names the format of a file that is not what its reader takes."""

import re

_BY_START = {
    r"\*|(min|max|soft):|~x\d|x\d+ .*(x\d|=|;)|[<>]?= ?[-+]?\d+ ?;": "this is OPB (pseudo-Boolean)",
    r"[ae]( |$|-?\d)": "quantifiers: this is QDIMACS",
    r"p (edges?|col) ": "this is the DIMACS graph format",
    r"p (wcnf\+|wknf) ": "this is MaxSAT with cardinality constraints (WCNF+ or WKNF)",
    r"p wcnf |h( |$|-?\d)": "this is WCNF (MaxSAT)",
    r"p gcnf |\{\d+\}": "this is GCNF (groups of clauses)",
    r"p sat[ex]* ": "this is the DIMACS format for formulas that are not clauses",
    r"p dnf ": "this is DNF",
    r"a[ai]g \d": "this is AIGER (a circuit)",
    r"\.(model|inputs) ": "this is BLIF (a circuit)",
    r"\((set-|declare-|assert)": "this is SMT-LIB",
    # These are read to be solved, but neither in WCNF nor for a trace.
    r"p xc?nf |x( |$|-?\d)": "an XOR constraint",
    r"p (cnf\+|knf) |k \d|[<>]=": "a cardinality constraint",
    r"p inccnf": "this is iCNF",
}


def foreign_format(words: list[str]) -> str | None:
    """What the first words that a reader does not know say about the file."""
    text = " ".join(word[:30] for word in words).lower()
    causes = (cause for start, cause in _BY_START.items() if re.match(start, text))
    return next((f"{cause}, not plain DIMACS CNF" for cause in causes), None)

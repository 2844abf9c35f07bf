from array import array

from portfolio.formula.cnf import FormulaBuilder

class Scanner:
    builder: FormulaBuilder
    line: int
    last_literal_line: int
    first_wrapped_line: int
    first_shared_line: int
    in_comment: bool
    weights: array[int] | None
    top: int
    @property
    def num_clauses(self) -> int: ...
    @property
    def num_literals(self) -> int: ...
    @property
    def clause_is_open(self) -> bool: ...
    @property
    def has_open_literals(self) -> bool: ...
    def close_clause(self) -> None: ...
    def drop_final_empty_clauses(self, keep: int) -> int: ...
    def scan(self, text: bytes, start: int) -> int: ...

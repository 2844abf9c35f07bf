"""What the direct route needs of python-sat's library."""

KISSAT_PREFIX = b"kissat_"
KISSAT = b"""
    add backtrack_in_consistent_state get_option init init_proof learned_unit mark_fixed_literal
    new_binary_clause new_redundant_clause new_unwatched_binary_clause options_begin options_end
    promote_clause release release_proof reserve restart set_conflict_limit set_option solve
    terminate value
""".split()
KISSAT_OPTIONS = 154
"""Those of 4.0.4. Its symbols bear no version, so their number stands for one: another release may
lay out its structures differently."""
KISSAT_OPTION_BYTES = 32

CADICAL_PREFIX = b"_ZN10CaDiCaL3006Solver"
"""Mangled names give CaDiCaL's version and the types of the arguments."""
CADICAL = b"""
    C1Ev D1Ev 3addEi 3getEPKc 3setEPKci 3valEib 5limitEPKci 5phaseEi 5solveEv 6assumeEi 6failedEi
    6freezeEi 6resizeEi 9constrainEi 10is_witnessEi 11trace_proofEP8_IO_FILEPKc
    17close_proof_traceEb 15connect_learnerEPNS_7LearnerE 18disconnect_learnerEv
    18connect_terminatorEPNS_10TerminatorE 21disconnect_terminatorEv
    22connect_fixed_listenerEPNS_23FixedAssignmentListenerE 25disconnect_fixed_listenerEv
    _ZNK10CaDiCaL3006Solver19get_statistic_valueEPKc _ZNK10CaDiCaL3006Solver8restartsEv
""".split()

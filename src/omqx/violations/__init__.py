"""The conflicts in the data, what to tell users of them, and the answers that hold despite them.

A *conflict* is a minimal set of facts that has no model together with the axioms and the closures, and a
*suspect* is a fact of one. To answer from the other facts is the intersection-of-repairs semantics (Lembo,
Lenzerini, Rosati, Ruzzi and Savo, RR 2010).

    find                the conflicts, from these two:
    by_rules            the engine's search in the ground program, for data of any size
    by_trials           the reasoner, asked about subsets of a few facts
    setting             what both start from: the statements in pieces, the lists, and what is trusted
    report              conflicts as violations, with their rows, their `axioms`, and in plain `words`
    audit               what the commands say of them
    names               whether two names in a conflict may be one thing
    tolerant            the knowledge base without the suspects
"""

"""The values that readers produce: axioms, queries, facts and documents."""

"""SPARQL beyond one conjunctive query. Patterns get their certain answers, and operators work on those rows.

text ──read──▶ tree ──planner──▶ tables + operators ──reasoner──▶ rows + operators ──Oxigraph──▶ result
"""

"""From a problem and its facts to a verdict: prove, refute, or say undecided."""

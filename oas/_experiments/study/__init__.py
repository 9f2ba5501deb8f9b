"""Studies declared in YAML, and the verdicts on their claims."""

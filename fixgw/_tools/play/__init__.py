"""Scenarios: YAML files of steps, checked whole and then played against a real exchange."""

"""Characteristic curves: what a thermometer gives at a temperature, and the way back."""

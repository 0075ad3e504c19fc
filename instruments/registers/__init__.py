"""Importing the registers that a laboratory arrives with: previewed first, all or nothing, and safe to repeat."""

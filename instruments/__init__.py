"""Customers and their instruments; the laboratory's standards with their certificates, checks and drift."""

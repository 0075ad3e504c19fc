"""Issuing, documents, the public check, the customer portal and recall."""

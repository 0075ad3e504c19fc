"""People and their rights, the laboratory's profile, and the audit trail."""

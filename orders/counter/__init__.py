"""The receiving table: its cells as people type and paste them, and what the counter should say before saving."""

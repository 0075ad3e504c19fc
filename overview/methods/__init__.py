"""The pages on which a manager defines the laboratory's own methods."""

"""Running a laboratory: serving, status, backup, restore, verification, validation and the sample data."""

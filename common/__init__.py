"""What every app builds on: transactions, stored files, owed work, lists, tables, charts and wording."""

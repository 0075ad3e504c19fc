"""Sessions: entry, submission, the result of record, review, and what each result rests on."""

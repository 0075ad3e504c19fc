"""`make bench`. Each module prints its part of docs/performance.md."""

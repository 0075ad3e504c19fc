import argparse
import importlib
import os
import platform

PARTS = ("calculation", "reading", "pages", "saves", "bench_work", "batch", "crowd", "memory")

parser = argparse.ArgumentParser("make bench", description="With DATABASE_URL set, on PostgreSQL and Redis.")
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
chosen = parser.parse_args().parts or PARTS
if unknown := set(chosen) - set(PARTS):
    parser.error(f"no such part: {', '.join(unknown)}")
database = "PostgreSQL" if os.environ.get("DATABASE_URL") else "SQLite"
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {database}")
for part in chosen:
    print(f"\n## {part}\n", flush=True)
    importlib.import_module(f"benchmarks.{part}").main()

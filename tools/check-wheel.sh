#!/bin/sh
# Installs a built wheel (or what the argument names) into a new environment, and runs the demo from an empty folder.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
server=""
trap '[ -z "$server" ] || kill "$server"; rm -rf "$folder"' EXIT

[ $# -gt 0 ] || "$project/.venv/bin/python" -m build --outdir "$folder/dist" "$project" >/dev/null
"$project/.venv/bin/python" -m venv "$folder/venv"
"$folder/venv/bin/pip" install --quiet --constraint "$project/requirements.lock" "${1:-$(ls "$folder"/dist/*.whl)}"

mkdir "$folder/empty"
cd "$folder/empty"
unset DATABASE_URL REDIS_URL LABSITE_DATA_DIR
"$folder/venv/bin/labsite" demo --port 0 >"$folder/log" 2>&1 &
server=$!
waited=0
until grep -q "^Password" "$folder/log"; do
  waited=$((waited + 1))
  if [ $waited -gt 300 ] || ! kill -0 "$server"; then
    cat "$folder/log"
    exit 1
  fi
  sleep 1
done

"$folder/venv/bin/python" - "$(grep -o 'http://127.0.0.1:[0-9]*' "$folder/log" | head -n 1)" <<'PYTHON'
import sys
from urllib.request import urlopen

for path, words in (("/login/", "Đăng nhập"), ("/static/css/site.css", "--ink"), ("/api/v1/schema/", "calculate")):
    if words not in urlopen(sys.argv[1] + path).read().decode():
        sys.exit(f"{path} lacks {words}")
PYTHON
echo "The installed package serves its demo, with templates, static files and translations."

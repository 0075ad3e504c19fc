#!/bin/sh
# Installs the system packages that are missing where it can, and otherwise prints the one command to run.
# usage: system-packages.sh PYTHON [--tests]
python=$1
missing=""

has_library() {
  "$python" -c "import ctypes.util, sys; sys.exit(not ctypes.util.find_library('$1'))"
}

has_glyphs() {
  fc-list ":charset=$1" 2>/dev/null | grep -q .
}

has_library pangoft2-1.0 || missing="$missing libpango-1.0-0 libpangoft2-1.0-0"
has_library harfbuzz-subset || missing="$missing libharfbuzz-subset0"
# Debian 12's fonts-liberation is version 1, which lacks Vietnamese.
fc-list "Liberation Serif:lang=vi" 2>/dev/null | grep -q . || missing="$missing fontconfig fonts-liberation2"
# Signs that Liberation lacks, such as a superscript minus; then Chinese, Japanese and Korean; then Thai.
has_glyphs "207b 2612" || missing="$missing fonts-dejavu-core"
has_glyphs "4e2d 3042 d55c" || missing="$missing fonts-noto-cjk"
has_glyphs "e01" || missing="$missing fonts-tlwg-laksaman-ttf"
if [ "$2" = --tests ]; then
  command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null ||
    [ -n "$LABSITE_CHROMIUM" ] || missing="$missing chromium"
  command -v pdfsig >/dev/null || missing="$missing poppler-utils"
  command -v zbarimg >/dev/null || missing="$missing zbar-tools"
fi
[ -n "$missing" ] || exit 0

if command -v apt-get >/dev/null; then
  install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends$missing"
  echo "Installing$missing"
  if [ "$(id -u)" = 0 ]; then sh -c "$install" >/dev/null && exit 0; fi
  if sudo -n true 2>/dev/null; then sudo sh -c "$install" >/dev/null && exit 0; fi
  advice="sudo sh -c 'apt-get update && apt-get install$missing'"
elif command -v dnf >/dev/null; then
  advice="sudo dnf install pango harfbuzz liberation-serif-fonts liberation-sans-fonts dejavu-sans-fonts google-noto-sans-cjk-fonts google-noto-sans-thai-fonts${2:+ chromium poppler-utils zbar}"
elif command -v brew >/dev/null; then
  advice="brew install pango font-liberation font-dejavu font-noto-sans-cjk font-noto-sans-thai${2:+ chromium poppler zbar}"
else
  advice="install your system's equivalents of:$missing"
fi
echo "Some system packages are missing. Run: $advice" >&2
# Without the fonts or the subsetter, documents in Vietnamese still come out; without Pango, none do.
[ -z "$2" ] && "$python" -c "import weasyprint" >/dev/null 2>&1

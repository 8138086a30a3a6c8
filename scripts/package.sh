#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds a Debian package or a wheel into ./dist, for this machine's GNU Radio and Python.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CMAKE_BUILD_PARALLEL_LEVEL=${JOBS:-$(nproc)}
mkdir -p dist

case ${1:-} in
deb)
    scripts/setup.sh run build package
    cmake -S . -B "$work" --log-level=WARNING -Wno-dev -Wno-deprecated -DCMAKE_INSTALL_PREFIX=/usr
    cmake --build "$work"
    (cd "$work" && umask 022 && cpack)
    cp -v "$work"/gr-eppm_*.deb dist/
    ;;
wheel)
    scripts/setup.sh run build package
    /usr/bin/python3 -m venv --system-site-packages "$work"
    "$work/bin/pip" wheel --wheel-dir dist .
    ;;
*)
    echo "usage: $0 deb|wheel" >&2
    exit 2
    ;;
esac

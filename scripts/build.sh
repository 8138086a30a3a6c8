#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds into ./build. Arguments go to CMake; JOBS sets the number of compilers.
set -euo pipefail
cd "$(dirname "$0")/.."

options=()
if command -v ccache >/dev/null; then
    options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
fi
cmake -S . -B build --log-level=WARNING -Wno-dev -Wno-deprecated "${options[@]}" "$@"
cmake --build build --parallel "${JOBS:-$(nproc)}"

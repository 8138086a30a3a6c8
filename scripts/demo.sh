#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Installs what is missing, builds, and sends a file (by default, the licence) through a room.
# Further arguments go to 'gr-eppm simulate', in place of the room used here.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/scripts/setup.sh" run build
"$root/scripts/build.sh"

file=${1:-$root/LICENSE}
room=("${@:2}")
((${#room[@]})) || room=(--nlos 0.6 --delay 3ns --spread 1ns --interleaver error_rate)
echo
echo "Sending $file"
"$root/build/bin/gr-eppm" simulate "$file" --out "$root/build/received" --plot "$root/build/light.png" "${room[@]}"
echo
echo "To use gr-eppm and its GRC blocks in this shell: . $root/build/env.sh"

#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the Debian packages that are missing from the named lists in scripts/packages.
set -euo pipefail
cd "$(dirname "$0")/packages"

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: install the equivalents of the packages listed in $PWD." >&2
    exit 0
fi

missing=()
for list in "${@:-run}"; do
    while read -r package; do
        if [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done < <(grep -v '^#' "$list.txt")
done
((${#missing[@]})) || exit 0

echo "Missing Debian packages: ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
    echo "Installing them needs root. Nothing else here does. The command is:"
    echo "    sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}"
    if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
        echo "Run that, or have it run, and then try again." >&2
        exit 1
    fi
    as_root=(sudo "${as_root[@]}")
fi
"${as_root[@]}" apt-get update -qq || echo "Some package lists were not updated." >&2
"${as_root[@]}" apt-get install -qq --yes --no-install-recommends "${missing[@]}" >/dev/null

#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Runs the README's two commands on the committed tree, in a clean Debian root. It needs root.
# Set MIRROR to choose where the packages come from.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if (($# != 2 || EUID != 0)); then
    echo "usage: sudo $0 bookworm|trixie FOLDER" >&2
    exit 2
fi
suite=$1 target=$2

command -v debootstrap >/dev/null || apt-get install --yes debootstrap
[[ -d $target/etc ]] || debootstrap --variant=minbase "$suite" "$target" ${MIRROR:+"$MIRROR"}
# Behind a proxy, the root must trust what this machine trusts.
mkdir -p "$target/usr/local/share"
[[ ! -d /usr/local/share/ca-certificates ]] || cp -r /usr/local/share/ca-certificates "$target/usr/local/share"
rm -rf "${target:?}/gr-eppm"
git clone --quiet "$root" "$target/gr-eppm"

# The mounts live in a namespace of their own, and go when the commands end.
unshare --mount bash -ec '
    mount -t proc proc "$1/proc"
    mount --rbind /dev "$1/dev"
    chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin \
        bash -ec "cd /gr-eppm; scripts/demo.sh; scripts/test.sh"
' _ "$target"

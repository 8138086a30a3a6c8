#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the committed tree by one route, deletes the sources and the build, uses what was
# installed, and removes it again. The route deb needs root, and changes the system meanwhile.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
route=${1:-}
[[ $route =~ ^(deb|wheel|git)$ ]] || { echo "usage: $0 deb|wheel|git" >&2; exit 2; }

"$root/scripts/setup.sh" run build package
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH GRC_BLOCKS_PATH LD_LIBRARY_PATH
export CMAKE_BUILD_PARALLEL_LEVEL=${JOBS:-$(nproc)}
git clone --quiet "$root" "$work/source"
cd "$work"

if [[ $route == deb ]]; then
    ((EUID == 0)) || { echo "Installing the package needs root: use sudo." >&2; exit 1; }
    prefix=/usr python=/usr/bin/python3
    source/scripts/package.sh deb
    apt-get install --yes --no-install-recommends ./source/dist/gr-eppm_*.deb
    remove=(apt-get remove --yes gr-eppm)
else
    prefix=$work/venv python=$work/venv/bin/python
    /usr/bin/python3 -m venv --system-site-packages venv
    venv/bin/pip install --quiet pybind11 # the build must not pick this one up
    if [[ $route == wheel ]]; then
        source/scripts/package.sh wheel
        venv/bin/pip install source/dist/gr_eppm-*.whl
    else
        venv/bin/pip install "git+file://$work/source"
    fi
    export GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks
    remove=(venv/bin/pip uninstall --yes gr-eppm)
fi
rm -rf source

mkdir home
head -c 100000 /dev/urandom >sent
HOME=$work/home "$prefix/bin/gr-eppm" doctor
"$prefix/bin/gr-eppm" simulate sent --out received --plot light.png
cmp sent received
HOME=$work/home "$python" /usr/bin/grcc --output . "$prefix/share/gnuradio/examples/eppm/eppm_headless.grc"
"$python" eppm_headless.py | grep "of 800000 bits"

"${remove[@]}"
left=$(find "$prefix"/{bin,include,lib,share} -ipath "$prefix/*eppm*" ! -type d -o -path '*/gnuradio/eppm*' -type d)
[[ -z $left ]] || { echo "Left behind: $left" >&2; exit 1; }
echo "The route $route works."

# SPDX-License-Identifier: GPL-3.0-or-later
# After find_package(gnuradio-eppm), link to gnuradio::gnuradio-eppm.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-eppmTargets.cmake)

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <utility>
#include <vector>

namespace gr::eppm
{

//! The offsets of the standard codes with 1 < K < Q / 2, by Q and K. A packet's header names
//! its code by those two numbers. PPM and complements need no entry.
using air_codes = std::map<std::pair<int, int>, std::vector<int>>;

} // namespace gr::eppm

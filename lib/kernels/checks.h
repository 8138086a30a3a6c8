// SPDX-License-Identifier: GPL-3.0-or-later
// Argument checks. Each returns its argument, or throws std::invalid_argument naming the cause.
#pragma once

#include <gnuradio/eppm/limits.h>
#include <gnuradio/eppm/scheme.h>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace gr::eppm::kernels
{

template <typename... Parts>
std::string join(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(join(parts...));
}

template <typename Scheme>
const std::shared_ptr<Scheme>& check_scheme(const std::shared_ptr<Scheme>& given)
{
    if (!given)
        refuse("a scheme is needed, such as Code(11, 5, 2)");
    return given;
}

//! From `low` to `high`. In each check, `name` is what the message calls the value.
int check_range(const char* name, int64_t value, int64_t low, int64_t high);
//! Finite and not negative.
double check_amount(const char* name, double value);
//! As a decoder needs them: the signal is above zero.
levels check_levels(levels given);
//! One to `limit` amounts, as in channel taps or a pulse.
const std::vector<float>& check_response(const char* name, const std::vector<float>& values,
                                         int limit);
//! The message for a symbol `value`, at `position` in its stream, that is not below `size`.
std::string describe_bad_symbol(int64_t value, uint64_t position, int size);

} // namespace gr::eppm::kernels

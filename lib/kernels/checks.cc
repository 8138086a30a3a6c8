// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/checks.h"

namespace gr::eppm::kernels
{

int check_range(const char* name, int64_t value, int64_t low, int64_t high)
{
    if (value < low || value > high)
        refuse(name, " must be from ", low, " to ", high, ", not ", value);
    return static_cast<int>(value);
}

double check_amount(const char* name, double value)
{
    if (!(value >= 0 && value <= limits::count))
        refuse(name, " must be a finite number, not negative and at most ", limits::count, ", not ",
               value);
    return value;
}

levels check_levels(levels given)
{
    if (check_amount("signal", given.signal) == 0)
        refuse("signal must be above zero for a decoder");
    check_amount("background", given.background);
    return given;
}

const std::vector<float>& check_response(const char* name, const std::vector<float>& values,
                                         int limit)
{
    if (values.empty() || values.size() > static_cast<size_t>(limit))
        refuse(name, " must hold from 1 to ", limit, " values, not ", values.size());
    for (size_t i = 0; i < values.size(); i++)
        if (!(values[i] >= 0 && values[i] <= limits::count))
            refuse(name, "[", i, "] must be finite and not negative, not ", values[i]);
    return values;
}

std::string describe_bad_symbol(int64_t value, uint64_t position, int size)
{
    return join("symbol ", value, " at position ", position, " is outside the range 0 to ",
                size - 1);
}

} // namespace gr::eppm::kernels

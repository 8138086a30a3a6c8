// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/eppm/cyclic_code.h>
#include <gnuradio/eppm/encoder.h>
#include <iostream>

int main()
{
    const auto code = std::make_shared<gr::eppm::cyclic_code>(7, std::vector<int>{1, 2, 4});
    const int32_t symbol = 1;
    float slots[7];
    code->encode(&symbol, 1, slots);
    for (float slot : slots)
        std::cout << slot;
    std::cout << ' ' << gr::eppm::encoder::make(code)->relative_rate();
}

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/demodulate/demapper.h"

#include "kernels/link/receive/demodulate/lattice_demapper.h"
#include <cmath>

namespace gr::eppm::link
{

namespace
{

//! Symbols whose bits all go through the FEC.
class labelled_demapper final : public demapper
{
public:
    labelled_demapper(constellation::sptr symbols, const floats& response)
        : d_symbols(std::move(symbols))
    {
        if (response.empty())
            return;
        floats templates, light(d_symbols->slots());
        for (uint32_t symbol = 0; symbol < 1u << d_symbols->bits(); ++symbol) {
            d_symbols->write(symbol, light.data());
            const floats block = received_through(response, light.data(), light.size());
            templates.insert(templates.end(), block.begin(), block.end());
        }
        d_table.emplace(d_symbols->bits(), templates, floats());
    }

    void read(const float* received, float* soft, float* light) override
    {
        if (d_table)
            d_symbols->write(d_table->read(received, soft), light);
        else
            d_symbols->read(received, soft, light);
    }

    void add_free_bits(fec_code&, bytes&) override {}

private:
    constellation::sptr d_symbols;
    std::optional<table_demapper> d_table;
};

} // namespace

feedback_rule feedback_rule_for(const v2::payload_plan& plan)
{
    // In a longer block, feedback from the one before reaches too few slots to matter.
    constexpr size_t longest_block = 256;
    const v2::mapper& symbols = plan.symbols;
    const bool too_many = symbols.points() ? symbols.slots() > sphere_decoder::max_codewords
                                           : symbols.coded_bits() > table_constellation::max_bits;
    if (too_many || plan.layout.length() > longest_block)
        return {INFINITY, INFINITY};

    // With this many deviations of noise in half the distance between neighbours, none is ever
    // wrong.
    const modulation& mode = plan.fields.mode;
    const bool partitioned = symbols.coded_bits() && symbols.free_bits();
    const double margin = (partitioned ? 3.5 : 7) * symbols.peak();
    const double squared_distance = 2.0 * mode.k * (mode.q - mode.k) / (mode.q - 1);
    const double needed_for = mode.overlap > 1 ? 0 : squared_distance / (4 * margin * margin);

    // Feedback needs right decisions before the FEC. For a partitioned lattice that costs the 6 dB
    // which the FEC gains; for other symbols, wrong ones cost 1 to 2 dB.
    return {partitioned ? 4 : plan.fields.fec == fec_kind::none ? 1.26 : 1.6, needed_for};
}

std::unique_ptr<demapper> make_demapper(const v2::payload_plan& plan, const floats& response)
{
    if (plan.symbols.points())
        return std::make_unique<lattice_demapper>(plan, response);
    return std::make_unique<labelled_demapper>(plan.symbols.labelled(), response);
}

floats received_through(const floats& response, const float* light, size_t slots)
{
    floats block(response.size() / slots);
    for (size_t slot = 0; slot < slots; ++slot)
        for (size_t i = 0; light[slot] != 0 && i < block.size(); ++i)
            block[i] += light[slot] * response[slot * block.size() + i];
    return block;
}

} // namespace gr::eppm::link

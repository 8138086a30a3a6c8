// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::eppm
{

/*!
 * Whether input 0 is empty and will stay so.
 *
 * The scheduler ends a block whose forecast cannot be met once its input is done. A block with
 * something left to flush asks for no items while this holds, and is then called once more. The
 * scheduler samples the done flag before it calls forecast(), so the end cannot be missed.
 */
inline bool input_ended(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    gr::thread::scoped_lock guard(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

} // namespace gr::eppm

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/code_book.h"
#include "kernels/link/receive/detector.h"
#include "kernels/link/receive/payload_reader.h"

#include <memory>
#include <string>

namespace gr::eppm::link
{

struct packet {
    bytes payload;
    uint64_t sample_offset; //!< Where the preamble begins.
    double snr_db;
    double clock_ppm; //!< Positive if the sender's clock is the faster.
    double dimming;
    bool inverted;
};

struct receiver_counts {
    uint64_t detections = 0, bad_headers = 0, bad_crcs = 0, packets = 0;
};

//! Samples to packets. The result does not depend on how the stream is cut.
//!
//! The detector also runs during a payload, and a valid header ends the frame before it. So
//! neither lost samples nor a false length cost the next packet.
class receiver
{
public:
    receiver(double samples_per_slot, code_book codes);

    //! Returns the packets that these samples complete.
    std::vector<packet> push(const float* samples, size_t count);

    //! Ends the stream, and returns what was still held back. Later samples begin a new one.
    std::vector<packet> finish();

    const receiver_counts& counts() const { return d_counts; }

    //! Why the latest valid header that could not be followed was refused; empty if none was.
    const std::string& refusal() const { return d_refusal; }

private:
    void process(std::vector<packet>& out);
    void examine(double find);
    void read_payload(std::vector<packet>& out);
    void abandon_payload();

    sampler d_input;
    code_book d_codes;
    detector d_detector;
    synchroniser d_synchroniser;
    bit_coder d_coder{max_payload + payload_crc_bytes};
    std::vector<double> d_finds;
    std::unique_ptr<payload_reader> d_payload;
    double d_deaf_until; // Finds within an accepted preamble are its echoes.
    receiver_counts d_counts;
    std::string d_refusal;
};

} // namespace gr::eppm::link

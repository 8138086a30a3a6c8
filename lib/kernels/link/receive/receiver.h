// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/code_book.h"
#include "kernels/link/receive/canceller.h"
#include "kernels/link/receive/demodulate/demodulator.h"
#include "kernels/link/receive/detect/detector.h"
#include "kernels/link/receive/sanitiser.h"
#include "kernels/link/receive/train/synchroniser.h"
#include <map>
#include <string>

namespace gr::eppm::link
{

//! An intact payload, and what was measured of its frame.
struct packet {
    bytes payload;
    uint64_t sample_offset; //!< Where the preamble begins.
    double snr_db;          //!< The light's variance over the error's, in one equalised slot.
    double clock_ppm;       //!< Positive if the sender's clock is the faster.
    double dimming;         //!< The sender's mean light, from 0 to 1.
    bool inverted;          //!< Whether more light gives a lower sample.
    unsigned air_format;    //!< Its version.
};

//! Each detection ends as one of the other three.
struct receiver_counts {
    uint64_t detections = 0, bad_headers = 0, bad_crcs = 0, packets = 0;
};

//! Samples to packets, through a row of stages:
//!
//!     sanitiser, canceller, buffer, detector, synchroniser, demodulator, FEC
//!
//! The detector rests only where a payload shows that it is alone, and several frames are followed
//! at once. So lost samples, a false length or a frame on top of another cost no packet that could
//! be decoded alone. The result does not depend on how the stream is cut.
class receiver
{
public:
    //! `samples_per_slot` is the nominal ratio. `codes` has the schemes that headers can name.
    receiver(double samples_per_slot, code_book codes);
    receiver(const receiver&) = delete;

    //! Returns the packets that these `count` samples complete.
    std::vector<packet> push(const float* samples, size_t count);
    //! Ends the stream, and returns what was still held back. Later samples begin a new one.
    std::vector<packet> finish();

    const receiver_counts& counts() const { return d_counts; }
    //! The other lamps whose light is being taken off the input.
    const std::vector<lamp>& lamps() const { return d_canceller.lamps(); }
    //! Why the latest valid header that could not be followed was refused; empty if none was.
    const std::string& refusal() const { return d_refusal; }

private:
    //! A frame whose payload is being read.
    struct frame {
        std::unique_ptr<demodulator> payload;
        candidate origin;
        double start; // The instant at which its preamble begins.
    };

    void begin_stream();
    bool catch_up(std::vector<packet>& out);
    void process(std::vector<packet>& out);
    void search(std::vector<packet>& out);
    void synchronise(const candidate& found);
    std::unique_ptr<demodulator> demodulator_for(const candidate& found, frame_lock lock);
    void follow(const candidate& found, frame_lock lock);
    void demodulate(std::vector<packet>& out);
    void release_input();
    const sampler& matched_filter(unsigned pace);
    double needs(const candidate& found);

    double d_ratio;
    code_book d_codes;

    sanitiser d_sanitiser;
    canceller d_canceller;
    floats d_cleaned;
    sample_buffer d_input;
    std::map<unsigned, sampler> d_matched_filters; // By pace.
    std::unique_ptr<detector> d_detector;          // Null while it rests.
    double d_alone_until = 0; // The instant at which it will take up its search.
    std::vector<candidate> d_candidates;
    std::map<const air_format*, synchroniser> d_synchronisers;
    std::optional<candidate> d_latest; // The last candidate that had a valid header.
    std::vector<frame> d_frames;
    fec_codes d_fec;

    receiver_counts d_counts;
    std::string d_refusal;
};

} // namespace gr::eppm::link

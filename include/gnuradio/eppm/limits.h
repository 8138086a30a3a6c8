// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! The largest values that the module accepts. Anything past them is refused at once.
namespace gr::eppm::limits
{

constexpr int code_length = 1024;        //!< Q, and the length of any scheme
constexpr int overlap = 1024;            //!< v
constexpr int taps = 4096;               //!< channel taps
constexpr int group = 256;               //!< symbols in one radix conversion
constexpr int codewords = 1024;          //!< n of multilevel EPPM, and PAM levels
constexpr int leds = 1024;               //!< drive streams of one overlapper
constexpr int survivors = 256;           //!< decision histories of the likelihood decoder
constexpr int ml_size = 1 << 18;         //!< symbols of a scheme, for the likelihood decoder
constexpr int ml_table = 1 << 24;        //!< symbols times the slots that one symbol reaches
constexpr int error_window = 10'000'000; //!< symbols that an error counter remembers
constexpr double count = 1e30;           //!< photoelectrons in a slot

constexpr int payload = 8191;                //!< bytes in a packet
constexpr int packet_overlap = 256;          //!< v that a packet's header can name
constexpr int packet_codewords = 64;         //!< n that a packet's header can name
constexpr int least_samples_per_slot = 2;    //!< of the packet link
constexpr int most_samples_per_slot = 10000; //!< of the packet link
constexpr double least_dimming = 0.05;       //!< a lamp's mean light, with its peak at 1
constexpr double most_dimming = 0.95;        //!< a lamp's mean light, with its peak at 1

} // namespace gr::eppm::limits

// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device for the tests: what is transmitted goes into the file `path`, and
// what is received comes out of it. It tunes no lower than `lowest` hertz.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <chrono>
#include <complex>
#include <fstream>
#include <thread>

namespace
{

constexpr std::streamsize sample_bytes = sizeof(std::complex<float>);

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& args)
        : d_path(args.at("path")),
          d_lowest(args.count("lowest") ? std::stod(args.at("lowest")) : 0.0)
    {
    }

    size_t getNumChannels(int) const override { return 1; }

    SoapySDR::RangeList getFrequencyRange(int, size_t) const override
    {
        return {SoapySDR::Range(d_lowest, 1e9)};
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {SoapySDR::Range(1e5, 1e8)};
    }

    // Like a real radio, it only comes near the rate that was asked for.
    void setSampleRate(int, size_t, double rate) override { d_rate = rate * 1.05; }

    double getSampleRate(int, size_t) const override { return d_rate; }

    SoapySDR::Stream* setupStream(int direction, const std::string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        const auto mode = direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in;
        d_file.open(d_path, mode | std::ios::binary);
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    void closeStream(SoapySDR::Stream*) override { d_file.close(); }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long,
                    long) override
    {
        d_file.write(static_cast<const char*>(buffers[0]), count * sample_bytes);
        return static_cast<int>(count);
    }

    // Past the end of the file it gives darkness, since a radio's stream never ends.
    int readStream(SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&,
                   long) override
    {
        d_file.read(static_cast<char*>(buffers[0]), count * sample_bytes);
        if (d_file.gcount() > 0) {
            return static_cast<int>(d_file.gcount() / sample_bytes);
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        std::fill_n(static_cast<std::complex<float>*>(buffers[0]), count, 0.0f);
        return static_cast<int>(count);
    }

private:
    std::string d_path;
    double d_lowest;
    double d_rate = 0.0;
    std::fstream d_file;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args) { return {args}; }

SoapySDR::Device* make(const SoapySDR::Kwargs& args) { return new loopback(args); }

const SoapySDR::Registry registry("eppm_loopback", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace

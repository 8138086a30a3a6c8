// SPDX-License-Identifier: GPL-3.0-or-later
// An ALSA plugin for the tests: a card with one fixed `rate` and number of `channels`, which plays
// 32-bit samples into `file` or records from it, and fails `xruns` times at the start.
#define PIC // ALSA's macros then declare a plugin that is loaded at run time.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <fstream>
#include <map>
#include <string>

namespace
{

struct card {
    snd_pcm_ioplug_t io{};
    std::fstream file;
    long xruns = 0;
};

card& card_of(snd_pcm_ioplug_t* io) { return *static_cast<card*>(io->private_data); }

int nothing(snd_pcm_ioplug_t*) { return 0; }

// It is never behind: all that was written has been played, and a period is always there to read.
snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* io)
{
    if (io->state != SND_PCM_STATE_RUNNING)
        return 0;
    if (card_of(io).xruns-- > 0)
        return -EPIPE;
    return io->appl_ptr + (io->stream == SND_PCM_STREAM_CAPTURE ? io->period_size : 0);
}

snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io, const snd_pcm_channel_area_t* areas,
                           snd_pcm_uframes_t offset, snd_pcm_uframes_t frames)
{
    const size_t frame = io->channels * sizeof(int32_t);
    char* data = static_cast<char*>(areas->addr) + offset * frame;
    auto& file = card_of(io).file;
    if (io->stream == SND_PCM_STREAM_PLAYBACK) {
        file.write(data, frames * frame).flush();
        return frames;
    }
    std::fill_n(data, frames * frame, 0);
    if (!file.read(data, frames * frame))
        usleep(frames * 1'000'000 / io->rate);
    return frames;
}

} // namespace

extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(eppm_card)
{
    (void)root;
    const auto setting = [conf](const char* key) {
        snd_config_t* node = nullptr;
        char* text = nullptr;
        snd_config_search(conf, key, &node);
        snd_config_get_ascii(node, &text);
        return std::string(text);
    };
    static snd_pcm_ioplug_callback_t callbacks{};
    callbacks.start = callbacks.stop = nothing;
    callbacks.pointer = pointer;
    callbacks.transfer = transfer;

    static card only;
    const auto direction = stream == SND_PCM_STREAM_PLAYBACK ? std::ios::out : std::ios::in;
    only.file.open(setting("file"), direction | std::ios::binary);
    only.xruns = std::stol(setting("xruns"));
    auto& io = only.io;
    io.version = SND_PCM_IOPLUG_VERSION;
    io.name = "a card for the tests";
    io.flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
    io.poll_fd = open("/dev/zero", O_RDWR);
    io.poll_events = POLLIN | POLLOUT;
    io.callback = &callbacks;
    io.private_data = &only;
    if (const int error = snd_pcm_ioplug_create(&io, name, stream, mode))
        return error;
    const std::map<int, unsigned> fixed = {
        {SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED},
        {SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S32},
        {SND_PCM_IOPLUG_HW_RATE, std::stoul(setting("rate"))},
        {SND_PCM_IOPLUG_HW_CHANNELS, std::stoul(setting("channels"))},
    };
    for (const auto& [parameter, value] : fixed)
        snd_pcm_ioplug_set_param_list(&io, parameter, 1, &value);
    *pcmp = io.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(eppm_card)
}

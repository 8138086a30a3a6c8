// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/room/tracer.h"
#include "kernels/checks.h"
#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>

namespace gr::eppm::kernels
{
namespace
{

// A replica's batches are cut into slices, by their number alone, and the slices' tallies are
// added in order. So the sums do not depend on the threads, and their memory is bounded.
constexpr size_t most_slices = 8;
constexpr size_t batches_worth_a_slice = 64;

template <typename Job>
void in_parallel(size_t jobs, size_t threads, Job job)
{
    std::atomic<size_t> next{0};
    const auto work = [&] {
        for (size_t i = next++; i < jobs; i = next++)
            job(i);
    };
    std::vector<std::future<void>> helpers;
    for (size_t i = 1; i < std::min(jobs, threads); i++)
        helpers.push_back(std::async(std::launch::async, work));
    work();
    for (auto& helper : helpers)
        helper.get();
}

void add(std::vector<double>& sum, const std::vector<double>& part, double scale)
{
    sum.resize(std::max(sum.size(), part.size()));
    for (size_t i = 0; i < part.size(); i++)
        sum[i] += scale * part[i];
}

traced_light gathered(const std::vector<tally>& tallies, double bin)
{
    traced_light light{};
    size_t bounces = 0;
    for (size_t job = 0; job < tallies.size(); job++) {
        const tally& part = tallies[job];
        const size_t replica = job % replicas;
        add(light.by_length, part.by_length, 1.0 / replicas);
        add(light.by_bounce[replica], part.by_bounce, 1);
        light.unfinished += part.unfinished / replicas;
        bounces = std::max(bounces, part.by_bounce.size());
        double first = 0, second = 0, length = bin / 2;
        for (const double share : part.by_length) {
            first += share * length;
            second += share * length * length;
            length += bin;
        }
        light.moments[replica][0] += first;
        light.moments[replica][1] += second;
    }
    for (auto& each : light.by_bounce)
        each.resize(bounces);
    return light;
}

} // namespace

tracer::tracer(scene room, std::vector<terminal> lamps)
    : d_room(std::move(room)), d_lamps(std::move(lamps)),
      d_bin(std::hypot(d_room.size[0], d_room.size[1], d_room.size[2]) / 256)
{
    check_range("the number of lamps", d_lamps.size(), 1, room_limits::lamps);
    check_range("the number of boxes", d_room.boxes.size(), 0, room_limits::boxes);
    for (const float side : d_room.size)
        if (!(side > 8 * d_room.margin()))
            refuse("a side of ", side, " m is too short for this room");
    for (terminal& lamp : d_lamps)
        lamp.position = d_room.lifted(lamp.position);
}

std::vector<bool> tracer::lamps_in_sight(const point& from) const
{
    const point eye = d_room.lifted(from);
    std::vector<bool> seen;
    for (const terminal& lamp : d_lamps)
        seen.push_back(in_sight(d_room, eye, lamp.position));
    return seen;
}

traced_light tracer::trace(terminal receiver, const std::vector<double>& weights,
                           const trace_plan& plan) const
{
    check_range("the number of weights", weights.size(), d_lamps.size(), d_lamps.size());
    check_range("bounces", plan.bounces, 0, room_limits::bounces);
    receiver.position = d_room.lifted(receiver.position);
    const size_t slices = std::clamp<size_t>(plan.count / batches_worth_a_slice, 1, most_slices);
    std::vector<tally> tallies(replicas * slices);
    in_parallel(tallies.size(), std::max(plan.threads, 1), [&](size_t job) {
        tally sums; // apart from its neighbours in `tallies`, which other threads write
        for (size_t lamp = 0; lamp < d_lamps.size(); lamp++) {
            const auto stream = static_cast<uint32_t>(2 * (lamp * replicas + job % replicas));
            for (size_t i = job / replicas; i < plan.count && weights[lamp] > 0; i += slices) {
                batch which{plan.seed,    stream, static_cast<uint32_t>(plan.first + i),
                            plan.bounces, d_bin,  weights[lamp] / rays_a_batch};
                follow_rays(d_room, d_lamps[lamp], receiver, which, sums);
                which.stream++;
                follow_rays(d_room, receiver, d_lamps[lamp], which, sums);
            }
        }
        tallies[job] = std::move(sums);
    });
    return gathered(tallies, d_bin);
}

} // namespace gr::eppm::kernels

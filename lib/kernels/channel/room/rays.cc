// SPDX-License-Identifier: GPL-3.0-or-later
// Each lane is a ray. Nothing here fuses a multiply with an add, so that all targets agree.
#include "kernels/channel/room/rays.h"
#include "kernels/channel/random.h"
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/channel/room/rays.cc"
#include <hwy/foreach_target.h>

#include "kernels/channel/room/geometry-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

// Point i of the lattice has coordinate d at frac(reversed(i) multiplier^d / 2^32 + shift), so that
// every aligned run of 2^m points is a Korobov lattice. Of seven multipliers tried in the shipped
// rooms, this one gave the least scatter.
constexpr uint32_t lattice_multiplier = 1267;

// A bounce deserves rays in proportion to the root of its light. So after the first few, the rays
// are halved when the light is down to this, and again each time it falls to a quarter.
constexpr int full_bounces = 3;
constexpr double first_thinning = 0.125;
// What is left at this share changes the delay spread by about 1e-4 of itself.
constexpr double spent = 1e-6;

uint32_t reversed(uint32_t word)
{
    uint32_t out = 0;
    for (int bit = 31; word; bit--, word >>= 1)
        out |= (word & 1) << bit;
    return out;
}

//! A bounce's coordinates for each ray of a batch: two for its direction, and one for thinning.
class lattice_slice
{
public:
    HWY_INLINE explicit lattice_slice(const batch& which)
        : d_which(which), d_offset(reversed(which.number * rays_a_batch))
    {
        static const auto order = [] {
            std::array<uint32_t, rays_a_batch> all;
            for (uint32_t i = 0; i < rays_a_batch; i++)
                all[i] = reversed(i);
            return all;
        }();
        d_order = order.data();
    }

    HWY_INLINE void next()
    {
        for (uint32_t& step : d_steps)
            step = std::exchange(d_power, d_power * lattice_multiplier);
        d_words = philox(d_which.seed, sequence::rays, uint64_t{d_which.stream} << 32 | d_slices++);
    }

    //! Strictly between 0 and 1.
    HWY_INLINE VF coordinate(int d, size_t ray) const
    {
        const hn::RebindToUnsigned<DF> du;
        const auto word = hn::LoadU(du, d_order + ray) * hn::Set(du, d_steps[d]) +
                          hn::Set(du, d_offset * d_steps[d] + d_words[d]);
        const VF whole = hn::ConvertTo(df, hn::BitCast(di, hn::ShiftRight<9>(word)));
        return (whole + splat(0.5f)) * splat(0x1p-23f);
    }

private:
    const batch& d_which;
    const uint32_t* d_order;
    uint32_t d_offset;
    uint32_t d_slices = 0;
    uint32_t d_power = 1;
    uint32_t d_steps[3] = {};
    std::array<uint32_t, 4> d_words = {};
};

//! A batch between two bounces.
struct ray_state {
    HWY_ALIGN float position[3][rays_a_batch];
    HWY_ALIGN float normal[3][rays_a_batch];
    HWY_ALIGN float length[rays_a_batch];        //!< of the path so far
    HWY_ALIGN float light[rays_a_batch];         //!< the product of the reflectivities so far
    HWY_ALIGN float first_density[rays_a_batch]; //!< a, in follow_rays()
    HWY_ALIGN float share[rays_a_batch];         //!< what the last bounce adds
    HWY_ALIGN int32_t bin[rays_a_batch];         //!< and where
};

HWY_INLINE triple load(const float (&rows)[3][rays_a_batch], size_t i)
{
    return {hn::Load(df, rows[0] + i), hn::Load(df, rows[1] + i), hn::Load(df, rows[2] + i)};
}

HWY_INLINE void store(const triple& v, float (&rows)[3][rays_a_batch], size_t i)
{
    hn::Store(v.x, df, rows[0] + i);
    hn::Store(v.y, df, rows[1] + i);
    hn::Store(v.z, df, rows[2] + i);
}

//! Moves rays i onward to their next surface. Returns the hit's cos / distance^2.
HWY_INLINE VF fly(const scene& room, float margin, const triple& origin, const triple& direction,
                  ray_state& rays, size_t i)
{
    const hit met = first_hit(room, origin, direction);
    const triple landed = origin + direction * met.distance + met.normal * splat(margin);
    store(within_walls(room, margin, landed), rays.position, i);
    store(met.normal, rays.normal, i);
    hn::Store(hn::Load(df, rays.length + i) + met.distance, df, rays.length + i);
    hn::Store(hn::Load(df, rays.light + i) * met.reflectivity, df, rays.light + i);
    return hn::Abs(dot(met.normal, direction)) / (met.distance * met.distance + splat(tiny));
}

//! Joins the bounces of rays i onward to a terminal.
HWY_INLINE void join(const scene& room, float margin, const terminal& to, float bin,
                     ray_state& rays, size_t i)
{
    const triple position = load(rays.position, i), normal = load(rays.normal, i);
    const triple way = position - normal * splat(margin) - splat(to.position);
    const VF squared = dot(way, way) + splat(tiny), distance = hn::Sqrt(squared);
    const VF cosine_by_squared = hn::Neg(dot(way, normal)) / (squared * distance);
    VF b = hn::Max(hn::Zero(df), cosine_by_squared) * density_towards(to, way);
    if (!room.boxes.empty())
        b = hn::IfThenZeroElse(shadowed(room, position, splat(to.position)), b);
    const VF ratio = b / hn::Load(df, rays.first_density + i);
    hn::Store(hn::Load(df, rays.light + i) * b / (splat(1) + ratio * ratio), df, rays.share + i);
    const VF length = hn::Load(df, rays.length + i) + distance;
    hn::Store(hn::ConvertTo(di, length * splat(1 / bin)), di, rays.bin + i);
}

//! Keeps one ray of each pair, by its share of their light, and gives it the mean of that light.
HWY_INLINE void thin(const lattice_slice& slice, size_t n, ray_state& rays)
{
    for (size_t i = 0; i < n; i += lanes) {
        const VF own = hn::Load(df, rays.light + i), both = own + hn::Load(df, rays.light + n + i);
        const MF stays = slice.coordinate(2, i) * both < own;
        hn::Store(both * splat(0.5f), df, rays.light + i);
        for (float* row : {rays.position[0], rays.position[1], rays.position[2], rays.normal[0],
                           rays.normal[1], rays.normal[2], rays.length, rays.first_density})
            hn::Store(hn::IfThenElse(stays, hn::Load(df, row + i), hn::Load(df, row + n + i)), df,
                      row + i);
    }
}

//! Adds one bounce of n rays to the tally, in their order. Returns their mean light.
HWY_INLINE double add_up(const ray_state& rays, size_t n, double weight, int bounce, tally& sums)
{
    VI last = hn::Zero(di);
    for (size_t i = 0; i < n; i += lanes)
        last = hn::Max(last, hn::Load(di, rays.bin + i));
    const size_t bins = 1 + hn::GetLane(hn::MaxOfLanes(di, last));
    sums.by_length.resize(std::max(sums.by_length.size(), bins));
    sums.by_bounce.resize(std::max<size_t>(sums.by_bounce.size(), bounce));
    double* by_length = sums.by_length.data();
    double total = 0, light = 0;
    for (size_t i = 0; i < n; i++) {
        const double share = weight * rays.share[i];
        by_length[rays.bin[i]] += share;
        total += share;
        light += rays.light[i];
    }
    sums.by_bounce[bounce - 1] += total;
    return light / n;
}

} // namespace

void follow(const scene& room, const terminal& from, const terminal& to, const batch& which,
            tally& sums)
{
    const float margin = room.margin();
    ray_state rays;
    std::fill_n(rays.length, rays_a_batch, 0.0f);
    std::fill_n(rays.light, rays_a_batch, 1.0f);
    lattice_slice slice(which);
    size_t n = rays_a_batch;
    double light = 1;
    for (int bounce = 1; bounce <= which.bounces; bounce++) {
        slice.next();
        if (bounce > full_bounces) {
            if (light < spent)
                return;
            if (const double kept = 1.0 * n / rays_a_batch;
                n > max_lanes && light < first_thinning * kept * kept)
                thin(slice, n /= 2, rays);
        }
        for (size_t i = 0; i < n; i += lanes) {
            const VF u = slice.coordinate(0, i), v = slice.coordinate(1, i);
            if (bounce == 1) {
                const emission sent = emit(from, u, v);
                const VF slant = fly(room, margin, splat(from.position), sent.direction, rays, i);
                hn::Store(sent.density * slant + splat(tiny), df, rays.first_density + i);
            } else {
                const triple direction = scatter(load(rays.normal, i), u, v);
                fly(room, margin, load(rays.position, i), direction, rays, i);
            }
        }
        for (size_t i = 0; i < n; i += lanes)
            join(room, margin, to, which.bin, rays, i);
        light = add_up(rays, n, which.weight * rays_a_batch / (n * M_PI), bounce, sums);
    }
    sums.unfinished += which.weight * light * rays_a_batch / 2; // the other direction has its half
}

bool unshadowed(const scene& room, const point& from, const point& to)
{
    return hn::AllFalse(df, shadowed(room, splat(from), splat(to)));
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(follow);
HWY_EXPORT(unshadowed);

void follow_rays(const scene& room, const terminal& from, const terminal& to, const batch& which,
                 tally& sums)
{
    HWY_DYNAMIC_DISPATCH(follow)(room, from, to, which, sums);
}

bool in_sight(const scene& room, const point& from, const point& to)
{
    return HWY_DYNAMIC_DISPATCH(unshadowed)(room, from, to);
}

} // namespace gr::eppm::kernels
#endif

// SPDX-License-Identifier: GPL-3.0-or-later
// Which SIMD target the kernels run on. The best one is chosen at run time.
#pragma once

#include <cstddef>
#include <hwy/aligned_allocator.h>
#include <string>
#include <vector>

namespace gr::eppm::kernels
{

//! Floats in the widest vector of any target.
constexpr size_t max_lanes = 16;

constexpr size_t round_up(size_t n, size_t step) { return (n + step - 1) / step * step; }

//! The targets that were compiled and that this processor runs, best first.
const std::vector<std::string>& simd_targets();
std::string simd_target();
//! Switches every kernel in the process. Call it while none is running.
void set_simd_target(const std::string& name);

//! Zeroed floats, aligned for any target.
class aligned_floats
{
public:
    aligned_floats() = default;
    explicit aligned_floats(size_t size);

    size_t size() const { return d_size; }
    float* data() { return d_data.get(); }
    const float* data() const { return d_data.get(); }
    float& operator[](size_t i) { return d_data[i]; }
    float operator[](size_t i) const { return d_data[i]; }

private:
    size_t d_size = 0;
    hwy::AlignedFreeUniquePtr<float[]> d_data;
};

//! This thread's aligned working memory, valid until the next call. It grows and never shrinks.
float* scratch(size_t floats);

} // namespace gr::eppm::kernels

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/schemes/sum_plan.h"

namespace gr::eppm::kernels
{

/*!
 * The correlator in 16-bit fixed point, which has twice the lanes of floats.
 *
 * Slots are rounded to steps of their range. That moves the difference of two sums of k slots by
 * at most k steps, so a sum that wins by more, with an allowance for the rounding of floats, wins
 * in floats too. The other symbols are left to the caller. So the decisions do not depend on the
 * range, or on whether a symbol came this way.
 *
 * \param plan     the sums
 * \param k        slots in each sum
 * \param smallest whether the smallest sum wins, and not the largest
 * \param slots    `total` symbols of plan.q slots, in any unit
 * \param n        how many of them to decide; the rest are only fetched ahead
 * \param symbols  gets the decisions that are certain
 * \param doubtful gets the index of each other symbol, and has room for n
 * \return how many symbols are doubtful
 */
size_t screen(const sum_plan& plan, size_t k, bool smallest, const float* slots, size_t n,
              size_t total, int32_t* symbols, uint32_t* doubtful);

} // namespace gr::eppm::kernels

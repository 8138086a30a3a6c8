// SPDX-License-Identifier: GPL-3.0-or-later
// Python arguments to C++ ones, with a ValueError that names the cause where pybind11 would
// give a TypeError that lists signatures.
#pragma once

#include "kernels/checks.h"
#include <cmath>
#include <optional>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::eppm::bindings
{

template <typename Item>
using array = py::array_t<Item, py::array::c_style | py::array::forcecast>;

using numbers = std::vector<double>;
using maybe_numbers = std::optional<numbers>;

//! `value` as an int. Here and below, `name` is what the message calls the argument.
inline int whole(const char* name, double value)
{
    if (value != std::floor(value))
        kernels::refuse(name, " must be a whole number, not ", value);
    if (std::abs(value) > INT32_MAX)
        kernels::refuse(name, " is far out of range: ", value);
    return static_cast<int>(value);
}

inline uint64_t seed_of(const py::object& seed)
{
    const auto index = py::reinterpret_steal<py::object>(PyNumber_Index(seed.ptr()));
    const uint64_t value = index ? PyLong_AsUnsignedLongLong(index.ptr()) : 0;
    if (PyErr_Occurred()) {
        PyErr_Clear();
        kernels::refuse("seed must be a whole number from 0 to 2**64 - 1, not ",
                        py::repr(seed).cast<std::string>());
    }
    return value;
}

inline std::vector<float> floats(const numbers& values) { return {values.begin(), values.end()}; }

//! In C++ an empty pulse or permutation is none. Here that is None, and an empty one is a mistake.
inline numbers given(const char* name, const maybe_numbers& values)
{
    if (values && values->empty())
        kernels::refuse("the ", name, " is empty");
    return values.value_or(numbers());
}

inline std::vector<float> pulse_of(const maybe_numbers& pulse)
{
    return floats(given("pulse", pulse));
}

inline std::vector<int32_t> wholes(const char* name, const numbers& values)
{
    std::vector<int32_t> converted;
    for (double value : values)
        converted.push_back(whole(name, value));
    return converted;
}

//! Slot numbers from any iterable, or from an InterleaverDesign. None gives none.
inline std::vector<int32_t> permutation_of(const py::object& permutation)
{
    if (permutation.is_none())
        return {};
    numbers slots;
    try {
        for (const py::handle slot : py::getattr(permutation, "permutation", permutation))
            slots.push_back(slot.cast<double>());
    } catch (const std::exception&) {
        kernels::refuse(
            "a permutation must be a list of slot numbers or an InterleaverDesign, not ",
            py::repr(permutation).cast<std::string>());
    }
    return wholes("each entry of a permutation", given("permutation", slots));
}

//! The number of whole symbols in `slots`.
inline size_t symbols_in(const py::array& slots, size_t length)
{
    if (slots.size() % length != 0)
        kernels::refuse(slots.size(), " slots are not a whole number of symbols of ", length,
                        " slots");
    return slots.size() / length;
}

//! A new array of n items, which fill(pointer) writes while the GIL is released.
template <typename Item, typename Fill>
array<Item> filled(size_t n, Fill fill)
{
    array<Item> out(n);
    Item* items = out.mutable_data();
    {
        py::gil_scoped_release release;
        fill(items);
    }
    return out;
}

} // namespace gr::eppm::bindings

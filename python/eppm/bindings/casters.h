// SPDX-License-Identifier: GPL-3.0-or-later
// Argument types that help() shows by the names that users know.
#pragma once

#include "arguments.h"
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm::bindings
{

//! Any number, for whole() to check.
struct integer {
    double value;
    operator double() const { return value; }
};

//! A scheme, or None, which the kernels refuse by name.
struct any_scheme : scheme::sptr {
};

//! Anything, for permutation_of() to check.
struct any_permutation {
    py::object given;
};

} // namespace gr::eppm::bindings

namespace pybind11::detail
{

template <>
struct type_caster<gr::eppm::bindings::integer> {
    PYBIND11_TYPE_CASTER(gr::eppm::bindings::integer, const_name("int"));

    bool load(handle given, bool)
    {
        make_caster<double> number;
        if (!number.load(given, true))
            return false;
        value.value = number;
        return true;
    }
};

template <>
struct type_caster<gr::eppm::bindings::any_scheme> {
    PYBIND11_TYPE_CASTER(gr::eppm::bindings::any_scheme, const_name("Scheme"));

    bool load(handle given, bool)
    {
        if (given.is_none())
            return true;
        if (!isinstance<gr::eppm::scheme>(given))
            throw type_error("a scheme is needed, such as eppm.Code(11, 5, 2), not " +
                             repr(given).cast<std::string>());
        static_cast<gr::eppm::scheme::sptr&>(value) = given.cast<gr::eppm::scheme::sptr>();
        return true;
    }
};

template <>
struct type_caster<gr::eppm::bindings::any_permutation> {
    PYBIND11_TYPE_CASTER(gr::eppm::bindings::any_permutation,
                         const_name("List[int] | InterleaverDesign"));

    bool load(handle given, bool)
    {
        value.given = reinterpret_borrow<object>(given);
        return true;
    }
};

} // namespace pybind11::detail

// Between Python's values and the kernel's.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "../bits.hpp"

namespace nb = nanobind;

namespace ftroute {

template <class T> using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T> std::vector<T> copy(const Array<T> &array) {
    return {array.data(), array.data() + array.size()};
}

template <class T> nb::object array(std::vector<T> values) {
    values.reserve(1);  // numpy wants a pointer even for an empty array
    auto *owned = new std::vector<T>(std::move(values));
    nb::capsule owner(owned, [](void *p) noexcept { delete static_cast<std::vector<T> *>(p); });
    return nb::cast(nb::ndarray<nb::numpy, T, nb::ndim<1>>(owned->data(), {owned->size()}, owner));
}

inline Bytes view(nb::handle object) {
    PyObject *raw = object.ptr();
    if (PyBytes_Check(raw)) return {PyBytes_AS_STRING(raw), size_t(PyBytes_GET_SIZE(raw))};
    throw Malformed(std::string("a label must be bytes, not ") + Py_TYPE(raw)->tp_name);
}

// The views last as long as the tuple does.
inline std::vector<Bytes> views(const nb::tuple &objects) {
    std::vector<Bytes> out;
    out.reserve(objects.size());
    for (nb::handle object : objects) out.push_back(view(object));
    return out;
}

inline nb::bytes bytes(Bytes data) { return nb::bytes(data.data(), data.size()); }

inline nb::list bytes_list(const std::vector<std::string> &strings) {
    nb::list out;
    for (const std::string &string : strings) out.append(bytes(string));
    return out;
}

template <class Work> auto unlocked(Work work) {
    nb::gil_scoped_release release;
    return work();
}

void bind_field(nb::module_ &m);
void bind_graph(nb::module_ &m);
void bind_forest(nb::module_ &m);
void bind_labels(nb::module_ &m);
void bind_places(nb::module_ &m);
void bind_headers(nb::module_ &m);
void bind_packets(nb::module_ &m);
void bind_records(nb::module_ &m);

}  // namespace ftroute

// Between Python's values and the kernel's.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "../labels/label.hpp"

namespace nb = nanobind;

namespace nanobind::detail {

// Ints and Reals come from an array or any other sequence, and go back as an array.
template <class T> struct array_caster : list_caster<std::vector<T>, T> {
    bool from_python(handle object, uint32_t flags, cleanup_list *cleanup) noexcept {
        make_caster<ndarray<const T, ndim<1>, c_contig, device::cpu>> array;
        if (!PyObject_CheckBuffer(object.ptr()) || !array.from_python(object, flags, cleanup))
            return list_caster<std::vector<T>, T>::from_python(object, flags, cleanup);
        this->value.assign(array.value.data(), array.value.data() + array.value.size());
        return true;
    }

    static handle from_cpp(std::vector<T> values, rv_policy, cleanup_list *) {
        values.reserve(1);  // numpy wants a pointer even for an empty array
        auto *owned = new std::vector<T>(std::move(values));
        capsule owner(owned, [](void *p) noexcept { delete static_cast<std::vector<T> *>(p); });
        return cast(ndarray<numpy, T, ndim<1>>(owned->data(), {owned->size()}, owner)).release();
    }
};
template <> struct type_caster<std::vector<int>> : array_caster<int> {};
template <> struct type_caster<std::vector<double>> : array_caster<double> {};

// Strings are bytes, not text. A view lasts as long as the call.
template <class String> struct bytes_caster {
    NB_TYPE_CASTER(String, const_name("bytes"))

    bool from_python(handle object, uint32_t, cleanup_list *) noexcept {
        if (!PyBytes_Check(object.ptr())) return false;
        value = String(PyBytes_AS_STRING(object.ptr()), PyBytes_GET_SIZE(object.ptr()));
        return true;
    }

    static handle from_cpp(const String &string, rv_policy, cleanup_list *) noexcept {
        return PyBytes_FromStringAndSize(string.data(), Py_ssize_t(string.size()));
    }
};
template <> struct type_caster<std::string> : bytes_caster<std::string> {};
template <> struct type_caster<ftroute::Bytes> : bytes_caster<ftroute::Bytes> {};

// A shape comes as its code.
template <> struct type_caster<ftroute::Shape> : type_caster<ftroute::Word> {
    template <class> using Cast = ftroute::Shape;
    operator ftroute::Shape() { return ftroute::Shape::from_code(value); }
};

}  // namespace nanobind::detail

namespace ftroute {

// For numbers, none of them negative, that go back as a list.
inline Words as_list(const Ints &numbers) { return {numbers.begin(), numbers.end()}; }

// For a label that may come straight from a user.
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

void bind_field(nb::module_ &m);
void bind_graph(nb::module_ &m);
void bind_igp(nb::module_ &m);
void bind_forest(nb::module_ &m);
void bind_labels(nb::module_ &m);
void bind_places(nb::module_ &m);
void bind_headers(nb::module_ &m);
void bind_packets(nb::module_ &m);
void bind_records(nb::module_ &m);

}  // namespace ftroute

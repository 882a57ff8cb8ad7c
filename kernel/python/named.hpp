// Structs that cross to Python and back as objects with named fields.
#pragma once

#include "convert.hpp"

#include <structmember.h>

namespace ftroute {

template <class T> struct Named;

// The members of `Type` that cross. Each has the same name in Python.
#define NAMED(Type, ...)                                                                           \
    template <> struct Named<Type> : Type {                                                        \
        static constexpr const char *names = #__VA_ARGS__;                                         \
        auto fields() { return std::tie(__VA_ARGS__); }                                            \
    }

template <class T> nb::list field_names() {
    return nb::list(nb::str(Named<T>::names).attr("split")(", "));
}

// A struct from a call's keywords, one for each field.
template <class T> Named<T> from_keywords(const nb::kwargs &given) {
    nb::list names = field_names<T>();
    size_t next = 0;
    auto take = [&](auto &field) {
        field = nb::cast<std::decay_t<decltype(field)>>(given[names[next++]]);
    };
    Named<T> value{};
    std::apply([&](auto &...field) { (take(field), ...); }, value.fields());
    return value;
}

// Each named struct's class, which lasts as long as the process, and where an instance holds each
// field. To use those slots takes a fraction of the time of `__init__` or `getattr`.
template <class T> inline PyTypeObject *python_class;
template <class T> inline std::vector<Py_ssize_t> slot_offsets;

// Have `T` cross as an instance of `type`, which must have a slot for each field.
template <class T> void use_class(nb::handle type) {
    std::vector<Py_ssize_t> offsets;
    for (nb::handle name : field_names<T>()) {
        nb::object slot = type.attr(name);
        require(Py_IS_TYPE(slot.ptr(), &PyMemberDescr_Type), "a field has no slot");
        offsets.push_back(reinterpret_cast<PyMemberDescrObject *>(slot.ptr())->d_member->offset);
    }
    slot_offsets<T> = std::move(offsets);
    python_class<T> = reinterpret_cast<PyTypeObject *>(type.inc_ref().ptr());
}

// The same, with a new class that has nothing but the slots. _kernel.pyi gives their types.
template <class T> void bind_class(nb::module_ &m, const char *name) {
    nb::dict members;
    members["__slots__"] = field_names<T>();
    m.attr(name) = nb::handle(&PyType_Type)(name, nb::tuple(), members);
    use_class<T>(m.attr(name));
}

// Visit each field of `value` with its slot in `object`.
template <class T, class Visit> void each_field(nb::handle object, Named<T> &value, Visit visit) {
    auto offset = slot_offsets<T>.begin();
    auto next_slot = [&]() -> PyObject *& {
        return *reinterpret_cast<PyObject **>(reinterpret_cast<char *>(object.ptr()) + *offset++);
    };
    std::apply([&](auto &...field) { (visit(next_slot(), field), ...); }, value.fields());
}

template <template <class...> class Of, class T> constexpr bool is_a = false;
template <template <class...> class Of, class... T> constexpr bool is_a<Of, Of<T...>> = true;

// Strings become bytes, and vectors tuples.
template <class T> nb::object to_python(T value) {
    if constexpr (std::is_scalar_v<T> || std::is_same_v<T, std::string>) {
        return nb::cast(value);
    } else if constexpr (std::is_same_v<T, nb::object>) {
        return value;
    } else if constexpr (is_a<std::optional, T>) {
        return value ? to_python(std::move(*value)) : nb::none();
    } else if constexpr (is_a<std::vector, T>) {
        nb::object items = nb::steal(PyTuple_New(Py_ssize_t(value.size())));
        if (!items.is_valid()) throw nb::python_error();
        for (size_t i = 0; i < value.size(); ++i)
            PyTuple_SET_ITEM(items.ptr(), i, to_python(std::move(value[i])).release().ptr());
        return items;
    } else {
        PyTypeObject *type = python_class<T>;
        require(type, "the kernel has not been given this value's class");
        nb::object object = nb::steal(type->tp_alloc(type, 0));
        if (!object.is_valid()) throw nb::python_error();
        Named<T> named{std::move(value)};
        each_field(object, named, [](PyObject *&slot, auto &field) {
            slot = to_python(std::move(field)).release().ptr();
        });
        return object;
    }
}

// A table's rows have been checked, but a header's numbers may be from damaged bytes.
template <class T> void from_python(nb::handle object, T &value) {
    if constexpr (std::is_scalar_v<T>) {
        if (!nb::try_cast(object, value) || value < T{}) throw Malformed("a header is damaged");
    } else if constexpr (std::is_same_v<T, std::string>) {
        value = view(object);
    } else if constexpr (is_a<std::optional, T>) {
        if (!object.is_none()) from_python(object, *(value = typename T::value_type{}));
    } else if constexpr (is_a<std::vector, T>) {
        nb::tuple items(object);
        value.reserve(items.size());
        for (nb::handle item : items) from_python(item, value.emplace_back());
    } else {
        require(Py_IS_TYPE(object.ptr(), python_class<T>), "a field is of the wrong class");
        Named<T> named{};
        each_field(object, named, [](PyObject *slot, auto &field) {
            require(slot, "a field has no value");
            from_python(slot, field);
        });
        value = std::move(named);
    }
}

template <class T> T taken(nb::handle object) {
    T value{};
    from_python(object, value);
    return value;
}

}  // namespace ftroute

// Records, frames and entries, which tables and the other envelopes are made of.
#include "../legacy.hpp"
#include "../tables/layout.hpp"
#include "../tables/series.hpp"
#include "rows.hpp"

namespace ftroute {

struct EntryFields : Entry {
    Word shape;
};

NAMED(EntryFields, shape, complete, hubs_above, parent, up, children, others, held, escapes,
      holders);
NAMED(Layout, shape, complete, ports, up_port, down_port, kept, is_holder, hubs_above, tree_labels,
      escapes, hubs, holder, held, row_near, row_far, row_port, row_is_shortcut, row_link,
      other_labels);

namespace {

nb::object fields_of(Entry entry) {
    Word shape = entry.shape.code();
    return to_python(EntryFields{std::move(entry), shape});
}

void bind_entries(nb::module_ &m) {
    nb::enum_<Kept>(m, "Kept", nb::is_arithmetic())
        .value("LABEL", Kept::label)
        .value("RANGE", Kept::range)
        .value("NOTHING", Kept::nothing);
    m.def("write_entries", [](const Forest &forest, const nb::kwargs &given) {
        auto layout = from_keywords<Layout>(given);
        nb::gil_scoped_release unlocked;
        return write_entries(forest, layout);
    });
    m.def("use_entry_classes", [](nb::handle entry, nb::handle row) {
        use_class<EntryFields>(entry);
        use_class<Row>(row);
    });
    m.def("read_entry", [](Bytes data, int ports) { return fields_of(read_entry(data, ports)); });
    m.def("read_entry_of_version_2", [](Bytes data, int ports) {
        return fields_of(legacy::read_entry_of_version_2(data, ports));
    });
}

// Each series has its length before it.
void bind_series(nb::module_ &m) {
    m.def("pack_series", [](const std::vector<Ints> &columns) {
        Writer out;
        out.put_count(columns.size());
        for (const Ints &column : columns) {
            out.put_count(column.size());
            put_series(out, column);
        }
        return out.bytes();
    });
    m.def("unpack_series", [](Bytes data, size_t most, const char *what) {
        Reader in(data, what);
        std::vector<Words> columns;
        for (uint32_t left = in.get_count(); left; --left) {
            size_t count = in.get_count();
            if (count > most) in.fail("is damaged");
            most -= count;
            columns.push_back(as_list(get_series(in, count)));
        }
        in.expect_end();
        return columns;
    });
}

}  // namespace

// A record is numbers and then byte strings, and a frame is a key and one string.
// docs/internals/formats.md has the layouts.
void bind_records(nb::module_ &m) {
    bind_entries(m);
    bind_series(m);
    m.def("append_frames", [](const nb::list &buffers, const Ints &owners, Word key,
                              const std::vector<Bytes> &strings) {
        require(owners.size() == strings.size(), "every string needs an owner");
        for (size_t i = 0; i < owners.size(); ++i) {
            require(size_t(owners[i]) < buffers.size(), "an owner has no buffer");
            nb::object buffer = buffers[owners[i]];
            require(PyByteArray_Check(buffer.ptr()), "a buffer must be a bytearray");
            Writer out;
            out.put_varint(key);
            out.put_varint(strings[i].size());
            std::string frame = out.bytes() + std::string(strings[i]);
            Py_ssize_t used = PyByteArray_GET_SIZE(buffer.ptr());
            if (PyByteArray_Resize(buffer.ptr(), used + Py_ssize_t(frame.size())))
                throw nb::python_error();
            std::memcpy(PyByteArray_AS_STRING(buffer.ptr()) + used, frame.data(), frame.size());
        }
    });
    m.def("read_frames", [](Bytes data, const char *what) {
        nb::dict frames;
        for (Reader in(data, what); in.left();) {
            nb::int_ key(in.get_varint());
            frames[key] = in.get_bytes(in.get_varint());
        }
        return frames;
    });
    m.def("pack_record", [](const Words &numbers, const nb::list &strings) {
        Writer out;
        out.put_varint(numbers.size());
        for (Word number : numbers) out.put_varint(number);
        out.put_varint(strings.size());
        for (nb::handle string : strings) out.put_varint(view(string).size());
        std::string packed = out.bytes();
        for (nb::handle string : strings) packed += view(string);
        return packed;
    });
    m.def("unpack_record", [](Bytes data, size_t offset, const char *what) {
        Reader in(data, what);
        in.get_bytes(offset);
        nb::list numbers, strings;
        for (Word left = in.get_varint(); left; --left) numbers.append(in.get_varint());
        Words lengths;
        for (Word left = in.get_varint(); left; --left) lengths.push_back(in.get_varint());
        for (Word length : lengths) strings.append(in.get_bytes(length));
        in.expect_end();
        return nb::make_tuple(numbers, strings);
    });
}

}  // namespace ftroute

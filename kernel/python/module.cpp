// The Python module. ftroute/_kernel.pyi documents it.
#include "convert.hpp"

using namespace ftroute;

namespace {

void raise_as(const char *name, const std::exception &error) {
    PyErr_SetString(nb::module_::import_("ftroute._errors").attr(name).ptr(), error.what());
}

void translate(const std::exception_ptr &thrown, void *) {
    try {
        std::rethrow_exception(thrown);
    } catch (const Malformed &error) {
        raise_as("FormatError", error);
    } catch (const OverBudget &error) {
        raise_as("BudgetError", error);
    } catch (const OverLimit &error) {
        raise_as("LimitError", error);
    } catch (const std::invalid_argument &error) {
        raise_as("ParameterError", error);
    }
}

}  // namespace

NB_MODULE(_kernel, m) {
    nb::set_leak_warnings(false);
    nb::register_exception_translator(translate);
    bind_field(m);
    bind_graph(m);
    bind_igp(m);
    bind_forest(m);
    bind_labels(m);
    bind_places(m);
    bind_headers(m);
    bind_packets(m);
    bind_records(m);
}

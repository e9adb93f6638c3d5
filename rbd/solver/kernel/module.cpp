// The kernel as a Python module. Long calls release the GIL, and take it back only to poll: an
// exception from the poll, such as KeyboardInterrupt, unwinds the work.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "evaluate.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace rbd {
namespace {

using Matrix = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Rows = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void make_sweep(Sweep* self, const std::vector<std::pair<int, int>>& vertices,
                const std::vector<std::tuple<int, int, int, bool>>& links, int source, int sink,
                int blocks, bool directed, std::size_t memory, const Poll& poll) {
  Core core{{}, {}, source, sink, blocks, directed};
  for (const auto& [block, need] : vertices) core.vertices.push_back({block, need});
  for (const auto& [tail, head, block, two_way] : links) {
    core.links.push_back({tail, head, block, two_way});
  }
  nb::gil_scoped_release release;
  new (self) Sweep(core, memory, poll);
}

std::shared_ptr<Sweep> truncated(Sweep& self, std::size_t most,
                                 const std::vector<std::array<double, 3>>& guide,
                                 const Poll& poll) {
  std::vector<Chance> chances;
  for (const auto& [p, q, f] : guide) chances.push_back({p, q, f});
  nb::gil_scoped_release release;
  return self.truncated(most, std::move(chances), poll);
}

void make_circuit(Circuit* self, std::vector<std::tuple<int, int, std::vector<int>>> nodes,
                  std::vector<std::shared_ptr<Sweep>> sweeps, std::vector<int> outputs) {
  new (self) Circuit{{}, std::move(sweeps), std::move(outputs)};
  for (auto& [kind, number, inputs] : nodes) {
    self->nodes.push_back({static_cast<Kind>(kind), number, std::move(inputs)});
  }
}

nb::ndarray<nb::numpy, double> numbers(const Circuit& circuit, const Rows& rows, const Matrix& p,
                                       const Matrix& q, const std::optional<Matrix>& f, bool upper,
                                       const Poll& poll) {
  const BlockTable blocks{p.data(), q.data(), f ? f->data() : nullptr, rows.data(), p.shape(1)};
  auto results = std::make_unique<std::vector<Chance>>();
  {
    nb::gil_scoped_release release;
    *results = evaluate(circuit, blocks, upper ? Side::kUpper : Side::kLower, poll);
  }
  static_assert(sizeof(Chance) == 3 * sizeof(double));
  void* data = results->data();
  const nb::capsule owner(results.release(), [](void* held) noexcept {
    delete static_cast<std::vector<Chance>*>(held);
  });
  return {data, {circuit.outputs.size(), blocks.cases, 3}, owner};
}

}  // namespace
}  // namespace rbd

NB_MODULE(_rbd_kernel, module) {
  using namespace rbd;
  nb::set_leak_warnings(false);  // solutions that live until exit are no leak
  nb::exception<NoRoom>(module, "NoRoom", PyExc_MemoryError);
  nb::class_<Sweep>(module, "Sweep")
      .def("__init__", make_sweep, "vertices"_a, "links"_a, "source"_a, "sink"_a, "blocks"_a,
           "directed"_a, "memory"_a, "poll"_a)
      .def("record", &Sweep::record, WithoutGil())
      .def("truncated", truncated)
      .def("clear", &Sweep::clear)
      .def("branches", &Sweep::branches, WithoutGil())
      .def_prop_ro("work", &Sweep::work)
      .def_prop_ro("exact", &Sweep::exact)
      .def_prop_ro("bytes", &Sweep::bytes);
  nb::class_<Circuit>(module, "Circuit")
      .def("__init__", make_circuit)
      .def("evaluate", numbers, "rows"_a, "p"_a, "q"_a, "f"_a.none(), "upper"_a, "poll"_a);
}

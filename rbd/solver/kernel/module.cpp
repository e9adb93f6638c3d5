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

#include "bdd.hpp"
#include "circuit.hpp"
#include "simulation.hpp"
#include "stationary.hpp"
#include "sweep.hpp"

namespace nb = nanobind;

namespace rbd {
namespace {

using Matrix = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Rows = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Guide = std::vector<std::array<double, 3>>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release release;
  return work();
}

// An array of `Number` that takes over the memory of `items`, each of which is one row of it.
template <class Number, class Item>
nb::ndarray<nb::numpy, Number> to_numpy(std::vector<Item> items) {
  static_assert(sizeof(Item) % sizeof(Number) == 0);
  auto* held = new std::vector<Item>(std::move(items));
  const nb::capsule owner(held,
                          [](void* p) noexcept { delete static_cast<std::vector<Item>*>(p); });
  held->reserve(1);
  return {held->data(), {held->size(), sizeof(Item) / sizeof(Number)}, owner};
}

std::vector<Chance> chances_of(const Guide& guide) {
  std::vector<Chance> chances;
  for (const auto& [p, q, f] : guide) chances.push_back({p, q, f});
  return chances;
}

void bind_parts(nb::module_& module) {
  nb::class_<Part>(module, "Part")
      .def_prop_ro("exact", &Part::exact)
      .def_prop_ro("bytes", &Part::bytes)
      .def("branches", [](Part& self, std::size_t most, const Poll& poll) {
        const Decisions* decisions = without_gil([&] { return &self.decisions(most, poll); });
        return std::pair(to_numpy<Target>(decisions->entries), decisions->root);
      });
  nb::class_<Decisions, Part>(module, "Decisions");
  nb::class_<Sweep, Part>(module, "Sweep")
      .def("__init__",
           [](Sweep* self, const std::vector<std::pair<int, int>>& vertices,
              const std::vector<std::tuple<int, int, int, bool>>& links, int source, int sink,
              int blocks, bool directed, std::size_t memory, const Poll& poll) {
             Core core{{}, {}, source, sink, blocks, directed};
             for (const auto& [block, need] : vertices) core.vertices.push_back({block, need});
             for (const auto& [tail, head, block, both] : links)
               core.links.push_back({tail, head, block, both});
             without_gil([&] { new (self) Sweep(core, memory, poll); });
           })
      .def("record", &Sweep::record, WithoutGil())
      .def("truncated",
           [](Sweep& self, std::size_t most, const Guide& guide, const Poll& poll) {
             return without_gil([&] { return self.truncated(most, chances_of(guide), poll); });
           })
      .def("clear", &Sweep::clear)
      .def_prop_ro("work", &Sweep::work);
}

// Gates, and the order that did best on them.
struct Logic {
  Gates gates;
  std::vector<int> order;
};

void bind_logic(nb::module_& module) {
  nb::class_<Logic>(module, "Logic")
      .def("__init__",
           [](Logic* self, int blocks, std::vector<std::pair<int, std::vector<Literal>>> gates,
              Literal root) {
             new (self) Logic{{blocks, {}, root}, {}};
             for (auto& [need, inputs] : gates)
               self->gates.gates.push_back({need, std::move(inputs)});
           })
      .def("solve",
           [](Logic& self, double most_steps, std::size_t memory, const Poll& poll) {
             return without_gil(
                 [&] { return race(self.gates, most_steps, memory, self.order, poll); });
           })
      .def("truncated", [](Logic& self, double cutoff, const Guide& guide, std::size_t memory,
                           const Poll& poll) {
        return without_gil([&] {
          Bdd bdd(self.gates, self.order.empty() ? block_orders(self.gates)[0] : self.order);
          bdd.run_truncated(cutoff, chances_of(guide), memory, poll);
          return bdd.result();
        });
      });
}

BlockTable table_of(const Rows& rows, const Matrix& p, const Matrix& q, const double* f) {
  return {p.data(), q.data(), f, rows.data(), rows.shape(0), p.shape(1)};
}

void bind_circuit(nb::module_& module) {
  nb::class_<Circuit>(module, "Circuit")
      .def("__init__",
           [](Circuit* self, std::vector<std::tuple<int, int, std::vector<int>>> nodes,
              std::vector<std::shared_ptr<Part>> parts, std::vector<int> outputs) {
             new (self) Circuit{{}, std::move(parts), std::move(outputs)};
             for (auto& [kind, number, inputs] : nodes) {
               self->nodes.push_back({static_cast<Kind>(kind), number, std::move(inputs)});
             }
           })
      .def(
          "evaluate",
          [](const Circuit& self, const Rows& rows, const Matrix& p, const Matrix& q,
             const std::optional<Matrix>& f, bool upper, const Poll& poll) {
            const BlockTable table = table_of(rows, p, q, f ? f->data() : nullptr);
            const Side side = upper ? Side::kUpper : Side::kLower;
            return to_numpy<double>(without_gil([&] { return evaluate(self, table, side, poll); }));
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg("f").none(), nb::arg("upper"), nb::arg("poll"))
      .def("gradient",
           [](const Circuit& self, const Rows& rows, const Matrix& p, const Matrix& q,
              std::size_t memory, const Poll& poll) {
             const BlockTable table = table_of(rows, p, q, nullptr);
             return to_numpy<double>(
                 without_gil([&] { return gradient(self, table, memory, poll); }));
           })
      .def("minimal_sets", [](const Circuit& self, bool paths, std::uint32_t most,
                              std::size_t memory, const Poll& poll) {
        auto [all, short_ones] =
            without_gil([&] { return minimal_sets(self, paths, most, memory, poll); });
        const auto handed = [](Sets& sets) {
          return std::pair(to_numpy<std::uint32_t>(std::move(sets.first)), sets.second);
        };
        return std::pair(handed(all), handed(short_ones));
      });
}

void bind_chains(nb::module_& module) {
  module.def("stationary", [](const Rows& starts, const Rows& heads, const Numbers& rates,
                              bool directly, double steps, std::size_t memory, const Poll& poll) {
    const Arrows arrows{starts.data(), heads.data(), rates.data(), starts.shape(0) - 1};
    return to_numpy<double>(without_gil([&] {
      return directly ? eliminate(arrows, steps, memory, poll) : iterate(arrows, steps, poll);
    }));
  });
}

// Each of these structs is read from a Python tuple with its fields in the same order.
template <class... Fields>
void read(nb::handle tuple, Fields&... fields);

template <class Item>
void read_one(nb::handle given, Item& item) {
  item = nb::cast<Item>(given);
}

void read_one(nb::handle given, Duration& x) { read(given, x.stream, x.scale); }
void read_one(nb::handle given, Wiring::Gate& x) { read(given, x.need, x.inputs); }
void read_one(nb::handle given, Wiring::Joint& x) { read(given, x.works, x.need); }
void read_one(nb::handle given, Wiring::Wire& x) { read(given, x.tail, x.head, x.works); }
void read_one(nb::handle given, Group::State& x) { read(given, x.up, x.heads, x.rates); }

void read_one(nb::handle given, Wiring& x) { read(given, x.blocks, x.gates, x.joints, x.wires); }

void read_one(nb::handle given, Group& x) {
  read(given, x.units, x.need, x.running, x.life, x.repair, x.dead, x.prone, x.waiting_pace, x.dormant_rate,
       x.switch_p, x.switch_rate, x.waits_while, x.rank, x.load_factors, x.loaded_by, x.followers,
       x.queue, x.reserve, x.first_test, x.test_interval, x.states);
}

template <class Item>
void read_one(nb::handle given, std::vector<Item>& items) {
  for (nb::handle one : given) read_one(one, items.emplace_back());
}

template <class... Fields>
void read(nb::handle tuple, Fields&... fields) {
  std::size_t i = 0;
  (read_one(tuple[i++], fields), ...);
}

void bind_simulation(nb::module_& module) {
  module.def(
      "simulate", [](nb::handle given, const std::vector<double>& times, std::size_t histories,
                     bool to_failure, nb::handle source, const Poll& poll) {
        Plant plant;
        read(given, plant.wiring, plant.groups, plant.crews, plant.stop_when_down, plant.reserve,
             plant.streams);
        const Draw draw = [&](int stream, std::size_t count) {
          const nb::gil_scoped_acquire acquire;
          const auto values = nb::cast<Numbers>(source(stream, count));
          return std::vector<double>(values.data(), values.data() + values.shape(0));
        };
        std::vector<double> lives;
        auto tallies = without_gil([&] {
          return simulate(plant, times, histories, to_failure ? &lives : nullptr, draw, poll);
        });
        return std::pair(to_numpy<double>(std::move(tallies)), to_numpy<double>(std::move(lives)));
      });
}

}  // namespace
}  // namespace rbd

NB_MODULE(_rbd_kernel, module) {
  nb::set_leak_warnings(false);  // solutions that live until exit are no leak
  nb::exception<rbd::NoRoom>(module, "NoRoom", PyExc_MemoryError);
  rbd::bind_parts(module);
  rbd::bind_logic(module);
  rbd::bind_circuit(module);
  rbd::bind_chains(module);
  rbd::bind_simulation(module);
}

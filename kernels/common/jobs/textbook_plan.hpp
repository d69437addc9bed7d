// The set-up of the loops in textbook.hpp.
#pragma once

#include "kernels/common/jobs/textbook.hpp"
#include "kernels/common/variant.hpp"
#include "scatter/sorted_table.hpp"

namespace edgemetrics {

Form form_of(Textbook strategy);

class TextbookPlan {
 public:
  TextbookPlan(Textbook strategy, const Connectivity& table, const Resources& resources);
  TextbookPlan(const TextbookPlan&) = delete;
  TextbookPlan& operator=(const TextbookPlan&) = delete;

  /// The loops must read this table. A colouring has sorted it, into order().
  const Connectivity& table() const { return table_; }
  /// It is empty if the items keep their order.
  const Array<Index>& order() const { return order_; }

  /// Starts a team, whose threads all call `loop` with the arguments for textbook_loop().
  void run(Callback<const Owners&, Range> loop) const;
  /// Gives the same items to a job, on the same threads.
  void hand_out(const Job& job) const;

  PlanFacts facts() const;
  static double guess_bytes(Textbook strategy, const Variant& variant, const MeshSize& size,
                            int threads);

 private:
  void sort_by_color(int builders);
  void list_owners(int builders);

  Textbook strategy_;
  int threads_;
  Connectivity table_;
  std::vector<Range> phases_;
  Array<Index> order_;
  std::optional<SortedTable> sorted_;
  Owners owners_;
};

}  // namespace edgemetrics

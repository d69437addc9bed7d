#pragma once

#include "kernels/common/jobs/loop_routines.hpp"
#include "kernels/common/quantity.hpp"

namespace edgemetrics {

/// A quantity that a solver's loop computes (solver_loop.hpp). A call is start(), the loop, and
/// finish() if the quantity has one. No call has a boundary pass.
class SolverQuantity : public Quantity {
 public:
  /// `loop` is the name of the code, QUANTITY/ALGORITHM. The baseline is its plain loop, unless
  /// `traits` names another.
  SolverQuantity(const std::string& loop, Traits traits);

  /// Returns the plain loop, the loop under every strategy, and its rivals by hand. All are timed
  /// only on request.
  std::vector<Variant> variants() const override;

  /// Sets what is combined at these nodes to values that change nothing.
  virtual void start(const Arrays& arrays, std::size_t dimension, Range nodes) const;
  virtual bool has_finish() const { return false; }
  virtual void finish(const Arrays& /*arrays*/, std::size_t /*dimension*/, Range /*nodes*/) const {}

  const LoopCode& portable_code() const { return *copies_.front(); }
  /// Returns the routines of the instruction set in use.
  const LoopRoutines& routines(std::size_t dimension, std::size_t nodes_per_item) const;

 protected:
  /// Has the inputs of the loop's accesses, and no count of operations unless the loop gives one.
  virtual Algorithm algorithm() const;
  /// Returns a variant that is named after its form, and whose serial form is the plain loop.
  Variant by_hand(Form form, decltype(Variant::make_kernel) make_kernel) const;

 private:
  std::string loop_;
  std::vector<const LoopCode*> copies_;  // by instruction set
};

}  // namespace edgemetrics

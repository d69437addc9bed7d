// All that a user's own loop needs to include. See examples/own_loop.cpp.
#pragma once

#include "kernels/common/euler_flow.hpp"
#include "kernels/common/jobs/kernel_rows.hpp"
#include "kernels/common/jobs/solver_loop.hpp"
#include "kernels/common/metric_fields.hpp"

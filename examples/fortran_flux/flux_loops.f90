! One flux loop three times: plain, on a schedule and on batches. Each adds to the residual.
module flux_loops
  use edgemetrics
  implicit none
  integer, parameter :: dp = kind(1d0)

contains

  include "roe.inc"

  subroutine plain_loop(edges, state, normals, residual)
    integer, intent(in), contiguous :: edges(:, :)
    real(dp), intent(in) :: state(5, *), normals(3, *)
    real(dp), intent(inout) :: residual(5, *)
    real(dp) :: flux(5)
    integer :: e

    do e = 1, size(edges, 2)
      call roe(state(:, edges(1, e)), state(:, edges(2, e)), normals(:, e), flux)
      residual(:, edges(1, e)) = residual(:, edges(1, e)) + flux
      residual(:, edges(2, e)) = residual(:, edges(2, e)) - flux
    end do
  end subroutine

  ! Every thread of your parallel region calls it.
  subroutine scheduled_loop(schedule, edges, state, normals, residual)
    type(edgemetrics_schedule_t), intent(in) :: schedule
    integer, intent(in), contiguous :: edges(:, :)
    real(dp), intent(in) :: state(5, *), normals(3, *)
    real(dp), intent(inout) :: residual(5, *)
    real(dp) :: flux(5)
    integer :: stage, b, e

    do stage = 1, schedule%stage_count
      !$omp do schedule(dynamic)
      do b = schedule%first_block(stage), schedule%last_block(stage)
        do e = schedule%first(b), schedule%last(b)
          call roe(state(:, edges(1, e)), state(:, edges(2, e)), normals(:, e), flux)
          residual(:, edges(1, e)) = residual(:, edges(1, e)) + flux
          residual(:, edges(2, e)) = residual(:, edges(2, e)) - flux
        end do
      end do
    end do
  end subroutine

  subroutine batched_loop(loop, state, normals, residual)
    type(edgemetrics_loop_t), intent(inout) :: loop
    real(dp), intent(in) :: state(:, :), normals(:, :)
    real(dp), intent(inout) :: residual(:, :)
    integer :: status

    call loop%run(roe_batch, [EDGEMETRICS_AT_NODES, EDGEMETRICS_PER_ITEM, EDGEMETRICS_FLUX_INTO], status, &
                  state, normals, residual)
    if (status /= EDGEMETRICS_OK) error stop loop%message
  end subroutine

  ! The compiler vectorises this loop once it has inlined `roe`; ../CMakeLists.txt has the flags.
  recursive subroutine roe_batch(states, normals, fluxes)
    real(dp), intent(in) :: states(EDGEMETRICS_BATCH, 5, 2), normals(EDGEMETRICS_BATCH, 3)
    real(dp), intent(out) :: fluxes(EDGEMETRICS_BATCH, 5)
    real(dp) :: left(5), right(5), normal(3), flux(5)
    integer :: i

    do i = 1, EDGEMETRICS_BATCH
      left = states(i, :, 1)
      right = states(i, :, 2)
      normal = normals(i, :)
      call roe(left, right, normal, flux)
      fluxes(i, :) = flux
    end do
  end subroutine

end module flux_loops

! The schedule and the loop, on plain arrays of several ranks and on wrong shapes.
module cell_kernels
  use edgemetrics
  implicit none
contains
  recursive subroutine spread_weight(heights, weights, sums, highest, own)
    double precision, intent(in) :: heights(EDGEMETRICS_BATCH, 3), weights(EDGEMETRICS_BATCH)
    double precision, intent(out) :: sums(EDGEMETRICS_BATCH, 2, 2, 3), highest(EDGEMETRICS_BATCH, 3)
    double precision, intent(out) :: own(EDGEMETRICS_BATCH)
    integer :: i

    do i = 1, EDGEMETRICS_BATCH
      sums(i, :, :, :) = spread(reshape([1, 2, 3, 4], [2, 2]) * weights(i), 3, 3)
      highest(i, :) = maxval(heights(i, :))
      own(i) = sum(heights(i, :))
    end do
  end subroutine
end module

program loop_types
  use, intrinsic :: iso_fortran_env
  use cell_kernels
  implicit none
  integer, parameter :: roles(5) = [EDGEMETRICS_AT_NODES, EDGEMETRICS_PER_ITEM, EDGEMETRICS_ADD_INTO, &
                                    EDGEMETRICS_MAX_INTO, EDGEMETRICS_WRITE_PER_ITEM]
  integer :: cells(3, 2) = reshape([1, 2, 3, 1, 3, 4], [3, 2]), status, rows(2)
  double precision :: heights(8) = [1, 9, 3, 4, 0, 0, 0, 0], weights(2) = [1, 10], sums(2, 2, 4) = 0, highest(4) = 0, own(2)
  double precision :: points(2, 4) = reshape([0, 0, 1, 0, 1, 1, 0, 1], [2, 4]), gradient(2, 4), highest_and_ghosts(6)
  type(edgemetrics_schedule_t) :: schedule
  type(edgemetrics_loop_t) :: loop
  type(edgemetrics_plan_t) :: plan
  integer, allocatable :: faces(:, :)
  integer :: with_tags(3, 3) = reshape([1, 2, 7, 2, 3, 8, 4, -1, 9], [3, 3])

  call schedule%of_items(4, with_tags(:2, :), status, threads=2)
  print '(*(i0, :, 1x))', status, schedule%stage_count, schedule%first_block, schedule%last_block, schedule%first, schedule%last
  call schedule%of_nodes(3, reshape([1_int64, 2_int64], [2, 1]), status)
  print '(*(i0, :, 1x))', status, schedule%stage_count, schedule%first
  call schedule%of_nodes(4, cells, status)
  print '(2(i0, 1x), a)', status, schedule%stage_count, schedule%message
  call schedule%of_items(4, cells(:, 1:0), status)
  print '(*(i0, :, 1x))', status, schedule%stage_count, size(schedule%first)

  call loop%run(spread_weight, roles, status, heights(1:4), weights, sums, highest, own)
  print '(i0, 1x, a)', status, loop%message
  call loop%create(4, cells, status, strategy="owners")
  print '(i0, 1x, a)', status, loop%message(1:28)
  call loop%create(4, cells, status, strategy="pull  ", threads=2)
  call loop%run(spread_weight, roles, status, heights(:3), weights, sums, highest, own)
  print '(i0, 1x, a)', status, loop%message
  call loop%run(spread_weight, roles, status, heights(::2), weights, sums, highest, own)
  print '(i0, 1x, a)', status, loop%message
  call loop%run(spread_weight, roles, status, heights(1:4), weights, sums, highest)
  print '(i0, 1x, a)', status, loop%message
  call loop%run(spread_weight, roles, status, heights(1:4), weights, sums, highest, own)
  print '(*(i0, :, 1x))', status, nint(sums(:, :, 1)), nint(sums(2, 2, :)), nint(highest), nint(own)
  highest_and_ghosts = -1
  call loop%run(spread_weight, roles, status, heights, weights, sums, highest_and_ghosts, own)
  print '(*(i0, :, 1x))', status, nint(highest_and_ghosts)
  call loop%create(1, reshape([1, 1, 1, 1, 1, 1], [3, 2]), status)
  call loop%run(spread_weight, roles, status, weights, weights, sums, highest, own)
  print '(i0, 1x, a)', status, loop%message
  call loop%destroy()

  call plan%create(points, cells, status)
  faces = plan%boundary_faces()
  call plan%locate_boundary_faces(faces(2:1:-1, [4, 2]), rows, status)
  print '(*(i0, :, 1x))', status, rows
  call plan%locate_boundary_faces(cells(1:2, :), rows, status)
  print '(i0, 1x, a)', status, plan%message
  call plan%update_adjoint(points, volume_weights=[2d0, 2d0, 2d0, 2d0], gradient=gradient, status=status)
  print '(*(i0, :, 1x))', status, nint(gradient)
  call plan%update_adjoint(points, corner_weights=sums(:, :, 1:3), gradient=gradient, status=status)
  print '(i0, 1x, a)', status, plan%message
  call plan%destroy()
end program loop_types

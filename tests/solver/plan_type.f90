! The derived type on wide integers, strided sections and wrong shapes.
program plan_type
  use, intrinsic :: iso_fortran_env
  use edgemetrics
  implicit none
  real(real64) :: state(3, 4) = reshape([0, 0, 9, 1, 0, 9, 1, 1, 9, 0, 1, 9], [3, 4])
  integer(int64) :: cells(3, 2) = reshape([1, 2, 3, 1, 3, 4], [3, 2])
  integer(int64) :: edges(2, 5) = reshape([3, 1, 1, 2, 2, 3, 3, 4, 4, 1], [2, 5])
  real(real64) :: normals(2, 5), volumes(8), faces(2, 4), corners(2, 2, 4), swept(5), at_corners(2, 4)
  type(edgemetrics_plan_t) :: plan
  integer :: status, inverted
  integer(int32) :: order(4)

  call plan%update(state(1:2, :), normals, status=status)
  print '(i0, 1x, a)', status, plan%message
  call plan%create(state(1:2, :), cells + 1, status)
  print '(i0, 1x, a)', status, plan%message
  call plan%create(state(1:2, :), cells, status, edges=edges, threads=2)
  call plan%update(state(1:2, :), normals(:, 1:4), volumes(1:4), status)
  print '(i0, 1x, a)', status, plan%message
  call plan%update(state(1:2, :), normals, volumes(::2), status)
  print '(i0, 6f8.4)', status, normals(:, 1), volumes(::2)
  call plan%boundary_normals(state(1:2, :), faces, status)
  call plan%boundary_corner_normals(state(1:2, :), corners, status)
  call plan%count_inverted(state(2:1:-1, :), inverted, status)
  print '(i0, 2f8.4, 4i2)', status, sum(abs(faces)), sum(abs(corners)), inverted, &
    shape(plan%boundary_faces())
  call plan%swept_volumes(state(1:2, :), 2 * state(1:2, :), swept, at_corners, status)
  print '(i0, 2f8.4)', status, swept(1), sum(at_corners)
  call plan%swept_volumes(state(1:2, :), state, swept, status=status)
  print '(i0, 1x, a)', status, plan%message
  call plan%destroy()
  status = edgemetrics_hilbert_order(2, 4_int64, state(1:2, :), 1, order)
  print '(i0, 4i2)', status, order
end program plan_type

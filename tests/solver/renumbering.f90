! Renumbers a solver's nodes, cells, edges and boundary faces, as docs/library.md shows.
program renumbering
  use, intrinsic :: iso_fortran_env
  use edgemetrics
  implicit none
  double precision :: points(2, 6) = reshape([2, 0, 0, 0, 1, 1, 1, 0, 0, 1, 2, 1], [2, 6])
  integer :: cells(4, 2) = reshape([4, 1, 6, 3, 2, 4, 3, 5], [4, 2])
  integer(int64) :: faces(2, 2) = reshape([1, 6, 5, 2], [2, 2])
  integer :: order(6), rows(2), tags(2) = [10, 20], none(2, 0), status
  integer, allocatable :: edges(:, :)
  type(edgemetrics_plan_t) :: plan

  call plan%create(points, cells, status)
  allocate(edges, source=plan%edges())
  status = edgemetrics_hilbert_order(points, order)
  print '(*(i0, :, 1x))', status, order
  status = edgemetrics_rcm_order(6, int(edges, int64), order)
  print '(*(i0, :, 1x))', status, order
  status = edgemetrics_rcm_order(6, edges, order)
  points = points(:, order)
  status = edgemetrics_renumber_items(order, cells)
  print '(*(i0, :, 1x))', status, cells
  status = edgemetrics_renumber_items(order, edges)
  status = edgemetrics_renumber_items(order, faces, rows)
  print '(*(i0, :, 1x))', status, faces, tags(rows)
  call plan%create(points, cells, status, edges=edges)
  print '(*(i0, :, 1x))', status, edgemetrics_renumber_items(order, none)
  call plan%destroy()

  status = edgemetrics_hilbert_order(points, rows)
  print '(i0, 1x, a)', status, edgemetrics_message()
  status = edgemetrics_rcm_order(6, cells, order)
  print '(i0, 1x, a)', status, edgemetrics_message()
  status = edgemetrics_renumber_items(order, edges, rows)
  print '(i0, 1x, a)', status, edgemetrics_message()
end program renumbering

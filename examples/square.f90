! The metrics of two triangles, from Fortran: 1-based, with the caller's own edge list.
program square
  use, intrinsic :: iso_c_binding
  use edgemetrics
  implicit none
  real(c_double) :: coordinates(2, 4) = reshape([0, 0, 1, 0, 1, 1, 0, 1], [2, 4])
  integer(c_int32_t), target :: cells(3, 2) = reshape([1, 2, 3, 1, 3, 4], [3, 2])
  integer(c_int32_t), target :: edges(2, 5) = reshape([3, 1, 1, 2, 2, 3, 3, 4, 4, 1], [2, 5])
  real(c_double) :: normals(2, 5), volumes(4)
  type(c_ptr) :: plan
  integer :: e

  call check(edgemetrics_create(plan, 2, 4_c_int64_t, coordinates, 2_c_int64_t, c_loc(cells), &
                                5_c_int64_t, c_loc(edges), index_bytes=4, index_base=1, threads=0))
  call check(edgemetrics_update(plan, coordinates, normals, volumes))
  print '("edge", 2i2, ":", 2f8.4)', (edges(:, e), normals(:, e), e = 1, 5)
  print '("volumes:", 4f7.4)', volumes
  call edgemetrics_destroy(plan)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == EDGEMETRICS_OK) return
    print '(a)', edgemetrics_message()
    error stop 1
  end subroutine

end program square

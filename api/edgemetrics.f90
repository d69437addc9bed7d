! The library for Fortran: the type edgemetrics_plan_t, and the C interface (edgemetrics.h) under it.
! Arrays are coordinates(dimension, nodes), cells(nodes of a cell, cells), edges(2, edges) and
! normals(dimension, edges). It is one file, so that a solver can compile it with its own.
module edgemetrics
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: edgemetrics_create, edgemetrics_destroy, edgemetrics_message
  public :: edgemetrics_edge_count, edgemetrics_boundary_face_count
  public :: edgemetrics_edges, edgemetrics_boundary_faces
  public :: edgemetrics_update, edgemetrics_boundary_normals, edgemetrics_count_inverted
  public :: edgemetrics_create_mixed, edgemetrics_boundary_corner_normals
  public :: edgemetrics_boundary_face_width, edgemetrics_nonconforming_face_count
  public :: edgemetrics_hilbert_order, edgemetrics_swept_volumes

  ! Cells of one shape; nodes is c_loc of an array(nodes_per_cell, count).
  type, bind(c), public :: edgemetrics_cells
    integer(c_int) :: nodes_per_cell
    integer(c_int64_t) :: count
    type(c_ptr) :: nodes
  end type

  integer(c_int), parameter, public :: EDGEMETRICS_OK = 0, EDGEMETRICS_INVALID_ARGUMENT = 1, &
    EDGEMETRICS_INVALID_MESH = 2, EDGEMETRICS_TOO_LARGE = 3, EDGEMETRICS_INTERNAL_ERROR = 4

  ! A plan on plain arrays, with nodes counted from 1. Where status is not EDGEMETRICS_OK, message
  ! has the cause. A copy names the same plan, so destroy only one of them.
  type, public :: edgemetrics_plan_t
    character(len=:), allocatable :: message
    type(c_ptr), private :: handle = c_null_ptr
    integer, private :: dimension = 0, node_count = 0
  contains
    procedure, private :: create_32, create_64
    ! cells2 to cells4 take further shapes; the first extent of each array tells its shape.
    generic :: create => create_32, create_64
    procedure :: destroy => plan_destroy
    procedure :: edge_count => plan_edge_count
    procedure :: edges => plan_edges
    procedure :: boundary_faces => plan_boundary_faces
    procedure :: nonconforming_face_count => plan_nonconforming_face_count
    procedure :: update => plan_update
    procedure :: swept_volumes => plan_swept_volumes
    procedure :: boundary_normals => plan_boundary_normals
    procedure :: boundary_corner_normals => plan_boundary_corner_normals
    procedure :: count_inverted => plan_count_inverted
  end type

  type :: index_table
    integer(c_int64_t), allocatable :: nodes(:, :)
  end type

  abstract interface
    integer(c_int64_t) function count_in(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    ! It points at 32-bit integers that the plan owns; view them with c_f_pointer.
    type(c_ptr) function table_in(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    ! normals(dimension, faces), or for the corners normals(dimension, width, faces)
    integer(c_int) function normals_of(plan, coordinates, normals) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
    end function
  end interface

  procedure(count_in), bind(c) :: edgemetrics_edge_count, edgemetrics_boundary_face_count, &
    edgemetrics_nonconforming_face_count
  procedure(table_in), bind(c) :: edgemetrics_edges, edgemetrics_boundary_faces
  procedure(normals_of), bind(c) :: edgemetrics_boundary_normals, edgemetrics_boundary_corner_normals

  interface
    ! Pass c_loc(cells), and c_loc(edges) or c_null_ptr.
    integer(c_int) function edgemetrics_create(plan, dimension, node_count, coordinates, &
        cell_count, cells, edge_count, edges, index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: plan
      integer(c_int), value :: dimension, index_bytes, index_base, threads
      integer(c_int64_t), value :: node_count, cell_count, edge_count
      real(c_double), intent(in) :: coordinates(*)
      type(c_ptr), value :: cells, edges
    end function

    integer(c_int) function edgemetrics_create_mixed(plan, dimension, node_count, coordinates, &
        list_count, cells, edge_count, edges, index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: plan
      integer(c_int), value :: dimension, list_count, index_bytes, index_base, threads
      integer(c_int64_t), value :: node_count, edge_count
      real(c_double), intent(in) :: coordinates(*)
      type(edgemetrics_cells), intent(in) :: cells(*)
      type(c_ptr), value :: edges
    end function

    subroutine edgemetrics_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine

    integer(c_int) function edgemetrics_boundary_face_width(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int) function edgemetrics_update(plan, coordinates, normals, volumes) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
      real(c_double), intent(out), optional :: volumes(*)
    end function

    ! per_edge(edges), per_corner(width, faces)
    integer(c_int) function edgemetrics_swept_volumes(plan, before, after, per_edge, per_corner) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: before(*), after(*)
      real(c_double), intent(out) :: per_edge(*)
      real(c_double), intent(out), optional :: per_corner(*)
    end function

    integer(c_int) function edgemetrics_count_inverted(plan, coordinates, count) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      integer(c_int64_t), intent(out) :: count
    end function

    ! order(new) is the old number of each node.
    integer(c_int) function edgemetrics_hilbert_order(dimension, node_count, coordinates, &
        index_base, order) bind(c)
      import
      integer(c_int), value :: dimension, index_base
      integer(c_int64_t), value :: node_count
      real(c_double), intent(in) :: coordinates(*)
      integer(c_int32_t), intent(out) :: order(*)
    end function

    type(c_ptr) function c_message() bind(c, name="edgemetrics_message")
      import
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  function edgemetrics_message() result(text)
    character(len=:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)

    call c_f_pointer(c_message(), letters, [c_strlen(c_message())])
    allocate(character(len=size(letters)) :: text)
    text = transfer(letters, text)
  end function

  subroutine create_32(plan, coordinates, cells, status, cells2, cells3, cells4, edges, threads)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    integer(c_int32_t), intent(in) :: cells(:, :)
    integer, intent(out) :: status
    integer(c_int32_t), intent(in), optional, dimension(:, :) :: cells2, cells3, cells4, edges
    integer, intent(in), optional :: threads
    type(index_table) :: tables(5)

    tables(1)%nodes = cells
    if (present(cells2)) tables(2)%nodes = cells2
    if (present(cells3)) tables(3)%nodes = cells3
    if (present(cells4)) tables(4)%nodes = cells4
    if (present(edges)) tables(5)%nodes = edges
    call create_from_tables(plan, coordinates, tables(1:4), tables(5), status, threads)
  end subroutine

  subroutine create_64(plan, coordinates, cells, status, cells2, cells3, cells4, edges, threads)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    integer(c_int64_t), intent(in) :: cells(:, :)
    integer, intent(out) :: status
    integer(c_int64_t), intent(in), optional, dimension(:, :) :: cells2, cells3, cells4, edges
    integer, intent(in), optional :: threads
    type(index_table) :: tables(5)

    tables(1)%nodes = cells
    if (present(cells2)) tables(2)%nodes = cells2
    if (present(cells3)) tables(3)%nodes = cells3
    if (present(cells4)) tables(4)%nodes = cells4
    if (present(edges)) tables(5)%nodes = edges
    call create_from_tables(plan, coordinates, tables(1:4), tables(5), status, threads)
  end subroutine

  subroutine create_from_tables(plan, coordinates, cells, edges, status, threads)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    type(index_table), intent(in), target :: cells(:), edges
    integer, intent(out) :: status
    integer, intent(in), optional :: threads
    type(edgemetrics_cells) :: lists(size(cells)), pairs
    integer(c_int) :: count, team, dimension
    integer :: i

    call plan%destroy()
    plan%dimension = size(coordinates, 1)
    plan%node_count = size(coordinates, 2)
    dimension = int(plan%dimension, c_int)
    team = 0
    if (present(threads)) team = int(threads, c_int)
    count = 0
    do i = 1, size(cells)
      if (.not. allocated(cells(i)%nodes)) cycle
      count = count + 1_c_int
      lists(count) = list_of(cells(i))
    end do
    status = EDGEMETRICS_OK
    pairs = edgemetrics_cells(2, 0, c_null_ptr)
    if (allocated(edges%nodes)) pairs = list_of(edges)
    call require_shape(plan, "edges", [int(pairs%nodes_per_cell), int(pairs%count)], &
                       [2, int(pairs%count)], status)
    if (status /= EDGEMETRICS_OK) return
    if (count == 1 .and. lists(1)%nodes_per_cell == dimension + 1) then
      status = edgemetrics_create(plan%handle, dimension, int(plan%node_count, c_int64_t), &
        coordinates, lists(1)%count, lists(1)%nodes, pairs%count, pairs%nodes, 8_c_int, 1_c_int, team)
    else
      status = edgemetrics_create_mixed(plan%handle, dimension, int(plan%node_count, c_int64_t), &
        coordinates, count, lists, pairs%count, pairs%nodes, 8_c_int, 1_c_int, team)
    end if
    call keep_message(plan, status)
  end subroutine

  type(edgemetrics_cells) function list_of(table) result(list)
    type(index_table), intent(in), target :: table

    list = edgemetrics_cells(size(table%nodes, 1), size(table%nodes, 2, c_int64_t), c_null_ptr)
    if (size(table%nodes, kind=c_int64_t) > 0) list%nodes = c_loc(table%nodes)
  end function

  subroutine plan_destroy(plan)
    class(edgemetrics_plan_t), intent(inout) :: plan

    call edgemetrics_destroy(plan%handle)
    plan%handle = c_null_ptr
  end subroutine

  integer function plan_edge_count(plan)
    class(edgemetrics_plan_t), intent(in) :: plan

    plan_edge_count = int(edgemetrics_edge_count(plan%handle))
  end function

  integer function plan_nonconforming_face_count(plan)
    class(edgemetrics_plan_t), intent(in) :: plan

    plan_nonconforming_face_count = int(edgemetrics_nonconforming_face_count(plan%handle))
  end function

  function plan_edges(plan) result(edges)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer, allocatable :: edges(:, :)

    edges = copy_of(edgemetrics_edges(plan%handle), [2, plan%edge_count()])
  end function

  ! Wound outward. In a 3D plan of mixed cells each has 4 entries, and a triangle ends in -1.
  function plan_boundary_faces(plan) result(faces)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer, allocatable :: faces(:, :)

    faces = copy_of(edgemetrics_boundary_faces(plan%handle), boundary_shape(plan))
  end function

  subroutine plan_update(plan, coordinates, normals, volumes, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    real(c_double), intent(out) :: normals(:, :)
    real(c_double), intent(out), optional :: volumes(:)
    integer, intent(out) :: status

    call require_plan(plan, coordinates, status, "coordinates")
    call require_shape(plan, "normals", shape(normals), [plan%dimension, plan%edge_count()], status)
    if (present(volumes)) call require_shape(plan, "volumes", shape(volumes), [plan%node_count], status)
    if (status /= EDGEMETRICS_OK) return
    if (present(volumes)) then
      status = edgemetrics_update(plan%handle, coordinates, normals, volumes)
    else
      status = edgemetrics_update(plan%handle, coordinates, normals)
    end if
    call keep_message(plan, status)
  end subroutine

  ! per_corner(i, f) is what node boundary_faces(i, f) gains there.
  subroutine plan_swept_volumes(plan, before, after, per_edge, per_corner, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: before(:, :), after(:, :)
    real(c_double), intent(out) :: per_edge(:)
    real(c_double), intent(out), optional :: per_corner(:, :)
    integer, intent(out) :: status

    call require_plan(plan, before, status, "before")
    call require_shape(plan, "after", shape(after), shape(before), status)
    call require_shape(plan, "per_edge", shape(per_edge), [plan%edge_count()], status)
    if (present(per_corner)) &
      call require_shape(plan, "per_corner", shape(per_corner), boundary_shape(plan), status)
    if (status /= EDGEMETRICS_OK) return
    if (present(per_corner)) then
      status = edgemetrics_swept_volumes(plan%handle, before, after, per_edge, per_corner)
    else
      status = edgemetrics_swept_volumes(plan%handle, before, after, per_edge)
    end if
    call keep_message(plan, status)
  end subroutine

  subroutine plan_boundary_normals(plan, coordinates, normals, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    real(c_double), intent(out) :: normals(:, :)
    integer, intent(out) :: status
    integer :: faces(2)

    faces = boundary_shape(plan)
    call require_plan(plan, coordinates, status, "coordinates")
    call require_shape(plan, "normals", shape(normals), [plan%dimension, faces(2)], status)
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_boundary_normals(plan%handle, coordinates, normals)
    call keep_message(plan, status)
  end subroutine

  ! normals(:, i, f) is the share of node boundary_faces(i, f).
  subroutine plan_boundary_corner_normals(plan, coordinates, normals, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    real(c_double), intent(out) :: normals(:, :, :)
    integer, intent(out) :: status

    call require_plan(plan, coordinates, status, "coordinates")
    call require_shape(plan, "normals", shape(normals), [plan%dimension, boundary_shape(plan)], status)
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_boundary_corner_normals(plan%handle, coordinates, normals)
    call keep_message(plan, status)
  end subroutine

  subroutine plan_count_inverted(plan, coordinates, count, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    integer, intent(out) :: count, status
    integer(c_int64_t) :: inverted

    count = 0
    call require_plan(plan, coordinates, status, "coordinates")
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_count_inverted(plan%handle, coordinates, inverted)
    if (status == EDGEMETRICS_OK) count = int(inverted)
    call keep_message(plan, status)
  end subroutine

  function boundary_shape(plan) result(extents)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer :: extents(2)

    extents = [int(edgemetrics_boundary_face_width(plan%handle)), &
               int(edgemetrics_boundary_face_count(plan%handle))]
  end function

  function copy_of(first, extents) result(table)
    type(c_ptr), intent(in) :: first
    integer, intent(in) :: extents(2)
    integer, allocatable :: table(:, :)
    integer(c_int32_t), pointer :: view(:, :)

    allocate(table(extents(1), extents(2)))
    if (extents(2) == 0) return
    call c_f_pointer(first, view, extents)
    table = view
  end function

  subroutine require_plan(plan, coordinates, status, name)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    integer, intent(out) :: status
    character(len=*), intent(in) :: name

    status = EDGEMETRICS_OK
    if (.not. c_associated(plan%handle)) then
      status = EDGEMETRICS_INVALID_ARGUMENT
      plan%message = "the plan has not been created"
    end if
    call require_shape(plan, name, shape(coordinates), [plan%dimension, plan%node_count], status)
  end subroutine

  ! Keeps an earlier failure.
  subroutine require_shape(plan, name, given, needed, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    character(len=*), intent(in) :: name
    integer, intent(in) :: given(:), needed(:)
    integer, intent(inout) :: status
    character(len=70) :: extents(2)

    if (status /= EDGEMETRICS_OK .or. all(given == needed)) return
    status = EDGEMETRICS_INVALID_ARGUMENT
    write(extents(1), '(*(i0, :, ", "))') given
    write(extents(2), '(*(i0, :, ", "))') needed
    plan%message = name // " has the shape (" // trim(extents(1)) // "), but the plan needs (" // &
                   trim(extents(2)) // ")"
  end subroutine

  subroutine keep_message(plan, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    integer, intent(in) :: status

    if (status /= EDGEMETRICS_OK) plan%message = edgemetrics_message()
  end subroutine

end module edgemetrics

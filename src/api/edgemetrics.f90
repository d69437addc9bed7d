! The library for Fortran: the types edgemetrics_plan_t, edgemetrics_schedule_t and
! edgemetrics_loop_t, and the C interface (edgemetrics.h, scatter.h) under them. Arrays are
! coordinates(dimension, nodes), cells(nodes of a cell, cells), edges(2, edges) and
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
  public :: edgemetrics_boundary_face_width
  public :: edgemetrics_hilbert_order, edgemetrics_swept_volumes, edgemetrics_locate_boundary_faces
  public :: edgemetrics_update_adjoint, edgemetrics_rcm_order, edgemetrics_renumber_items

  ! Cells of one shape; nodes is c_loc of an array(nodes_per_cell, count).
  type, bind(c), public :: edgemetrics_cells
    integer(c_int) :: nodes_per_cell
    integer(c_int64_t) :: count
    type(c_ptr) :: nodes
  end type

  integer(c_int), parameter, public :: EDGEMETRICS_OK = 0, EDGEMETRICS_INVALID_ARGUMENT = 1, &
    EDGEMETRICS_INVALID_MESH = 2, EDGEMETRICS_TOO_LARGE = 3, EDGEMETRICS_INTERNAL_ERROR = 4

  ! A plan on plain arrays, with nodes counted from 1. Where status is not EDGEMETRICS_OK, message
  ! has the cause. A copy names the same plan. Once either is destroyed or created anew, the other
  ! gives a status.
  type, public :: edgemetrics_plan_t
    character(len=:), allocatable :: message
    ! It is allocatable because OpenMP's private copies may lack their default values.
    integer(c_int64_t), allocatable, private :: ticket
    integer, private :: dimension = 0, node_count = 0
  contains
    procedure, private :: create_32, create_64
    ! cells2 to cells4 take further shapes; the first extent of each array tells its shape.
    generic :: create => create_32, create_64
    procedure :: destroy => plan_destroy
    procedure :: edge_count => plan_edge_count
    procedure :: edges => plan_edges
    procedure :: boundary_faces => plan_boundary_faces
    procedure, private :: locate_32, locate_64
    generic :: locate_boundary_faces => locate_32, locate_64
    procedure :: update => plan_update
    procedure :: update_adjoint => plan_update_adjoint
    procedure :: swept_volumes => plan_swept_volumes
    procedure :: boundary_normals => plan_boundary_normals
    procedure :: boundary_corner_normals => plan_boundary_corner_normals
    procedure :: count_inverted => plan_count_inverted
  end type

  ! Block colouring for your own parallel region. A stage has the blocks from first_block(stage) to
  ! last_block(stage), which may run at once. Block b has the items or nodes from first(b) to last(b).
  type, public :: edgemetrics_schedule_t
    character(len=:), allocatable :: message
    integer :: stage_count = 0
    integer, allocatable :: first_block(:), last_block(:), first(:), last(:)
  contains
    procedure, private :: of_items_32, of_items_64, of_nodes_32, of_nodes_64
    ! The blocks of a stage share no node. A node number of -1 is passed over.
    generic :: of_items => of_items_32, of_items_64
    ! The blocks of a stage are joined by no edge: for a Gauss-Seidel sweep.
    generic :: of_nodes => of_nodes_32, of_nodes_64
  end type

  ! A kernel gets this many items at a time. For items of N nodes and an array(W, :), it gets
  ! (EDGEMETRICS_BATCH, W) under PER_ITEM, FLUX_INTO and WRITE_PER_ITEM, and else (EDGEMETRICS_BATCH, W, N).
  integer, parameter, public :: EDGEMETRICS_BATCH = 32
  integer, parameter, public :: EDGEMETRICS_AT_NODES = 0, EDGEMETRICS_PER_ITEM = 1, &
    EDGEMETRICS_FLUX_INTO = 2, EDGEMETRICS_ADD_INTO = 3, EDGEMETRICS_MIN_INTO = 4, &
    EDGEMETRICS_MAX_INTO = 5, EDGEMETRICS_WRITE_PER_ITEM = 6

  ! A loop that runs your kernel on batches. Its copies behave as those of a plan do.
  type, public :: edgemetrics_loop_t
    character(len=:), allocatable :: message
    integer(c_int64_t), allocatable, private :: ticket
    integer, private :: node_count = 0, item_count = 0
  contains
    procedure, private :: loop_create_32, loop_create_64
    generic :: create => loop_create_32, loop_create_64
    procedure :: run => loop_run
    procedure :: destroy => loop_destroy
  end type

  type, bind(c) :: access_t
    integer(c_int) :: role, width
    type(c_ptr) :: values
  end type

  type :: index_table
    integer(c_int64_t), allocatable :: nodes(:, :)
  end type

  ! A caller's table of node numbers, of either kind, without a copy.
  type :: table_view
    type(c_ptr) :: first
    integer(c_int) :: width, index_bytes
    integer(c_int64_t) :: count
  end type

  ! Each procedure has an interface body of its own. Where several share an abstract interface,
  ! gfortran 12 forgets `value` at the second call of one of them.
  interface
    subroutine edgemetrics_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine

    subroutine edgemetrics_schedule_destroy(schedule) bind(c)
      import
      type(c_ptr), value :: schedule
    end subroutine

    subroutine edgemetrics_loop_destroy(loop) bind(c)
      import
      type(c_ptr), value :: loop
    end subroutine

    integer(c_int64_t) function edgemetrics_edge_count(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int64_t) function edgemetrics_boundary_face_count(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int64_t) function edgemetrics_schedule_stage_count(schedule) bind(c)
      import
      type(c_ptr), value :: schedule
    end function

    ! These four point at 32-bit integers that their argument owns. View them with c_f_pointer.
    type(c_ptr) function edgemetrics_edges(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    type(c_ptr) function edgemetrics_boundary_faces(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    type(c_ptr) function edgemetrics_schedule_stage_starts(schedule) bind(c)
      import
      type(c_ptr), value :: schedule
    end function

    type(c_ptr) function edgemetrics_schedule_blocks(schedule) bind(c)
      import
      type(c_ptr), value :: schedule
    end function

    ! normals(dimension, faces)
    integer(c_int) function edgemetrics_boundary_normals(plan, coordinates, normals) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
    end function

    ! normals(dimension, width, faces)
    integer(c_int) function edgemetrics_boundary_corner_normals(plan, coordinates, normals) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
    end function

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

    integer(c_int) function edgemetrics_update_adjoint(plan, coordinates, normal_weights, volume_weights, &
        corner_weights, gradient) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(in), optional :: normal_weights(*), volume_weights(*), corner_weights(*)
      real(c_double), intent(inout) :: gradient(*)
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

    integer(c_int) function c_hilbert_order(dimension, node_count, coordinates, index_base, order) &
        bind(c, name="edgemetrics_hilbert_order")
      import
      integer(c_int), value :: dimension, index_base
      integer(c_int64_t), value :: node_count
      real(c_double), intent(in) :: coordinates(*)
      integer(c_int32_t), intent(out) :: order(*)
    end function

    integer(c_int) function edgemetrics_fortran_refuse(cause) bind(c)
      import
      character(kind=c_char), intent(in) :: cause(*)
    end function

    ! Pass c_loc(faces).
    integer(c_int) function edgemetrics_locate_boundary_faces(plan, face_count, nodes_per_face, faces, &
        index_bytes, rows) bind(c)
      import
      type(c_ptr), value :: plan, faces
      integer(c_int64_t), value :: face_count
      integer(c_int), value :: nodes_per_face, index_bytes
      integer(c_int32_t), intent(inout) :: rows(*)
    end function

    integer(c_int) function edgemetrics_schedule_items(schedule, node_count, item_count, nodes_per_item, &
        items, index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: schedule
      integer(c_int64_t), value :: node_count, item_count
      integer(c_int), value :: nodes_per_item, index_bytes, index_base, threads
      type(c_ptr), value :: items
    end function

    integer(c_int) function edgemetrics_schedule_nodes(schedule, node_count, edge_count, edges, &
        index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: schedule
      integer(c_int64_t), value :: node_count, edge_count
      integer(c_int), value :: index_bytes, index_base, threads
      type(c_ptr), value :: edges
    end function

    integer(c_int) function edgemetrics_loop_create(loop, node_count, item_count, nodes_per_item, items, &
        index_bytes, index_base, threads, strategy) bind(c)
      import
      type(c_ptr), intent(out) :: loop
      integer(c_int64_t), value :: node_count, item_count
      integer(c_int), value :: nodes_per_item, index_bytes, index_base, threads
      type(c_ptr), value :: items
      character(kind=c_char), intent(in) :: strategy(*)
    end function

    integer(c_int) function edgemetrics_fortran_loop_run(loop, kernel, access_count, accesses) bind(c)
      import
      type(c_ptr), value :: loop
      type(c_funptr), value :: kernel
      integer(c_int), value :: access_count
      type(access_t), intent(in) :: accesses(*)
    end function

    integer(c_int) function edgemetrics_fortran_issue_ticket(handle, ticket) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(out) :: ticket
    end function

    type(c_ptr) function edgemetrics_fortran_show_ticket(ticket, is_last_use) bind(c)
      import
      integer(c_int64_t), value :: ticket
      logical(c_bool), value :: is_last_use
    end function

    type(c_ptr) function c_message() bind(c, name="edgemetrics_message")
      import
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

  ! Renumbering. Each name is both the C function and a function on plain arrays, whose nodes count
  ! from 1. All return a status, and edgemetrics_message() has the cause of a failure.

  ! edgemetrics_hilbert_order(coordinates, order) makes order(new) the old number of each node.
  interface edgemetrics_hilbert_order
    module procedure hilbert_order_of_array, hilbert_order_as_in_c
    procedure c_hilbert_order
  end interface

  ! edgemetrics_rcm_order(node_count, edges, order) does the same for a narrow band.
  interface edgemetrics_rcm_order
    module procedure rcm_order_32, rcm_order_64
    integer(c_int) function edgemetrics_rcm_order(node_count, edge_count, edges, index_bytes, &
        index_base, order) bind(c)
      import
      integer(c_int64_t), value :: node_count, edge_count
      type(c_ptr), value :: edges
      integer(c_int), value :: index_bytes, index_base
      integer(c_int32_t), intent(inout) :: order(*)
    end function
  end interface

  ! edgemetrics_renumber_items(order, items, rows) gives the nodes in items(:, :) their new numbers,
  ! and sorts the items by their lowest node. The optional rows(new) is each item's old place.
  interface edgemetrics_renumber_items
    module procedure renumber_items_32, renumber_items_64
    integer(c_int) function edgemetrics_renumber_items(node_count, order, item_count, nodes_per_item, &
        items, index_bytes, index_base, rows) bind(c)
      import
      integer(c_int64_t), value :: node_count, item_count
      integer(c_int32_t), intent(in) :: order(*)
      integer(c_int), value :: nodes_per_item, index_bytes, index_base
      type(c_ptr), value :: items
      integer(c_int32_t), intent(inout) :: rows(*)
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

  ! Keeps an earlier failure.
  subroutine take_ticket(ticket, handle, status)
    integer(c_int64_t), allocatable, intent(inout) :: ticket
    type(c_ptr), intent(in) :: handle
    integer, intent(inout) :: status
    integer(c_int64_t) :: issued

    if (status == EDGEMETRICS_OK) status = edgemetrics_fortran_issue_ticket(handle, issued)
    if (status == EDGEMETRICS_OK) ticket = issued
  end subroutine

  type(c_ptr) function handle_for(ticket) result(handle)
    integer(c_int64_t), allocatable, intent(in) :: ticket

    handle = c_null_ptr
    if (allocated(ticket)) handle = edgemetrics_fortran_show_ticket(ticket, .false._c_bool)
  end function

  ! Returns the handle for the last time.
  type(c_ptr) function give_up(ticket) result(handle)
    integer(c_int64_t), allocatable, intent(inout) :: ticket

    handle = c_null_ptr
    if (.not. allocated(ticket)) return
    handle = edgemetrics_fortran_show_ticket(ticket, .true._c_bool)
    deallocate(ticket)
  end function

  function why_absent(thing, ticket) result(text)
    character(len=*), intent(in) :: thing
    integer(c_int64_t), allocatable, intent(in) :: ticket
    character(len=:), allocatable :: text

    text = "the " // thing // " has not been created"
    if (allocated(ticket)) text = "the " // thing // " is gone: this is a copy of one that was destroyed or created anew"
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
    type(c_ptr) :: handle

    call plan%destroy()
    plan%dimension = size(coordinates, 1)
    plan%node_count = size(coordinates, 2)
    dimension = int(plan%dimension, c_int)
    team = given_or(threads, 0)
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
      status = edgemetrics_create(handle, dimension, int(plan%node_count, c_int64_t), &
        coordinates, lists(1)%count, lists(1)%nodes, pairs%count, pairs%nodes, 8_c_int, 1_c_int, team)
    else
      status = edgemetrics_create_mixed(handle, dimension, int(plan%node_count, c_int64_t), &
        coordinates, count, lists, pairs%count, pairs%nodes, 8_c_int, 1_c_int, team)
    end if
    call take_ticket(plan%ticket, handle, status)
    if (status /= EDGEMETRICS_OK) call edgemetrics_destroy(handle)
    call keep_message(plan%message, status)
  end subroutine

  type(edgemetrics_cells) function list_of(table) result(list)
    type(index_table), intent(in), target :: table

    list = edgemetrics_cells(size(table%nodes, 1), size(table%nodes, 2, c_int64_t), c_null_ptr)
    if (size(table%nodes, kind=c_int64_t) > 0) list%nodes = c_loc(table%nodes)
  end function

  subroutine plan_destroy(plan)
    class(edgemetrics_plan_t), intent(inout) :: plan

    call edgemetrics_destroy(give_up(plan%ticket))
  end subroutine

  integer function plan_edge_count(plan)
    class(edgemetrics_plan_t), intent(in) :: plan

    plan_edge_count = int(edgemetrics_edge_count(handle_for(plan%ticket)))
  end function

  function plan_edges(plan) result(edges)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer, allocatable :: edges(:, :)

    edges = copy_of(edgemetrics_edges(handle_for(plan%ticket)), [2, plan%edge_count()])
  end function

  ! The faces are wound outward. In a 3D plan of mixed cells each has 4 entries, and a triangle ends
  ! in -1.
  function plan_boundary_faces(plan) result(faces)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer, allocatable :: faces(:, :)

    faces = copy_of(edgemetrics_boundary_faces(handle_for(plan%ticket)), boundary_shape(plan))
  end function

  subroutine locate_32(plan, faces, rows, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    integer(c_int32_t), intent(in) :: faces(:, :)
    integer, intent(inout) :: rows(:)
    integer, intent(out) :: status

    call locate_64(plan, int(faces, c_int64_t), rows, status)
  end subroutine

  ! faces(:, f) has the nodes of boundary_faces(:, rows(f)), in any order.
  subroutine locate_64(plan, faces, rows, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    integer(c_int64_t), intent(in) :: faces(:, :)
    integer, intent(inout) :: rows(:)
    integer, intent(out) :: status
    type(index_table), target :: table
    type(edgemetrics_cells) :: list
    integer(c_int32_t), allocatable :: found(:)

    call require_created(plan, status)
    call require_shape(plan, "rows", shape(rows), [size(faces, 2)], status)
    if (status /= EDGEMETRICS_OK) return
    allocate(table%nodes, source=faces)
    allocate(found(size(rows)))
    list = list_of(table)
    status = edgemetrics_locate_boundary_faces(handle_for(plan%ticket), list%count, list%nodes_per_cell, list%nodes, &
                                               8_c_int, found)
    if (status == EDGEMETRICS_OK) rows = found
    call keep_message(plan%message, status)
  end subroutine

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
      status = edgemetrics_update(handle_for(plan%ticket), coordinates, normals, volumes)
    else
      status = edgemetrics_update(handle_for(plan%ticket), coordinates, normals)
    end if
    call keep_message(plan%message, status)
  end subroutine

  ! The weights have the shapes of the normals, the volumes and the boundary's corner normals.
  subroutine plan_update_adjoint(plan, coordinates, normal_weights, volume_weights, corner_weights, gradient, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    real(c_double), intent(in), optional :: normal_weights(:, :), volume_weights(:), corner_weights(:, :, :)
    real(c_double), intent(inout) :: gradient(:, :)
    integer, intent(out) :: status

    call require_plan(plan, coordinates, status, "coordinates")
    call require_shape(plan, "gradient", shape(gradient), shape(coordinates), status)
    if (present(normal_weights)) &
      call require_shape(plan, "normal_weights", shape(normal_weights), [plan%dimension, plan%edge_count()], status)
    if (present(volume_weights)) &
      call require_shape(plan, "volume_weights", shape(volume_weights), [plan%node_count], status)
    if (present(corner_weights)) &
      call require_shape(plan, "corner_weights", shape(corner_weights), [plan%dimension, boundary_shape(plan)], status)
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_update_adjoint(handle_for(plan%ticket), coordinates, normal_weights, volume_weights, &
                                        corner_weights, gradient)
    call keep_message(plan%message, status)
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
      status = edgemetrics_swept_volumes(handle_for(plan%ticket), before, after, per_edge, per_corner)
    else
      status = edgemetrics_swept_volumes(handle_for(plan%ticket), before, after, per_edge)
    end if
    call keep_message(plan%message, status)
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
    status = edgemetrics_boundary_normals(handle_for(plan%ticket), coordinates, normals)
    call keep_message(plan%message, status)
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
    status = edgemetrics_boundary_corner_normals(handle_for(plan%ticket), coordinates, normals)
    call keep_message(plan%message, status)
  end subroutine

  subroutine plan_count_inverted(plan, coordinates, count, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    real(c_double), intent(in) :: coordinates(:, :)
    integer, intent(out) :: count, status
    integer(c_int64_t) :: inverted

    count = 0
    call require_plan(plan, coordinates, status, "coordinates")
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_count_inverted(handle_for(plan%ticket), coordinates, inverted)
    if (status == EDGEMETRICS_OK) count = int(inverted)
    call keep_message(plan%message, status)
  end subroutine

  function boundary_shape(plan) result(extents)
    class(edgemetrics_plan_t), intent(in) :: plan
    integer :: extents(2)

    extents = [int(edgemetrics_boundary_face_width(handle_for(plan%ticket))), &
               int(edgemetrics_boundary_face_count(handle_for(plan%ticket)))]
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

    call require_created(plan, status)
    call require_shape(plan, name, shape(coordinates), [plan%dimension, plan%node_count], status)
  end subroutine

  subroutine require_created(plan, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    integer, intent(out) :: status

    status = merge(EDGEMETRICS_OK, EDGEMETRICS_INVALID_ARGUMENT, c_associated(handle_for(plan%ticket)))
    if (status /= EDGEMETRICS_OK) plan%message = why_absent("plan", plan%ticket)
  end subroutine

  ! Keeps an earlier failure.
  subroutine require_shape(plan, name, given, needed, status)
    class(edgemetrics_plan_t), intent(inout) :: plan
    character(len=*), intent(in) :: name
    integer, intent(in) :: given(:), needed(:)
    integer, intent(inout) :: status

    if (status /= EDGEMETRICS_OK .or. all(given == needed)) return
    status = EDGEMETRICS_INVALID_ARGUMENT
    plan%message = name // " has the shape (" // listed(given) // "), but the plan needs (" // &
                   listed(needed) // ")"
  end subroutine

  function listed(numbers) result(text)
    integer, intent(in) :: numbers(:)
    character(len=:), allocatable :: text
    character(len=13 * size(numbers) + 1) :: padded

    write(padded, '(*(i0, :, ", "))') numbers
    text = trim(padded)
  end function

  subroutine keep_message(message, status)
    character(len=:), allocatable, intent(inout) :: message
    integer, intent(in) :: status

    if (status /= EDGEMETRICS_OK) message = edgemetrics_message()
  end subroutine

  integer(c_int) function given_or(number, otherwise)
    integer, intent(in), optional :: number
    integer, intent(in) :: otherwise

    given_or = int(otherwise, c_int)
    if (present(number)) given_or = int(number, c_int)
  end function

  ! Renumbering

  integer function hilbert_order_of_array(coordinates, order) result(status)
    real(c_double), intent(in) :: coordinates(:, :)
    integer, intent(inout) :: order(:)
    integer(c_int32_t), allocatable :: found(:)

    status = status_of_shape("order", shape(order), [size(coordinates, 2)])
    if (status /= EDGEMETRICS_OK) return
    allocate(found(size(order)))
    status = c_hilbert_order(size(coordinates, 1, c_int), size(order, 1, c_int64_t), coordinates, 1_c_int, found)
    if (status == EDGEMETRICS_OK) order = found
  end function

  ! Under a generic name, the C function takes only flat coordinates. This takes them as a table.
  integer(c_int) function hilbert_order_as_in_c(dimension, node_count, coordinates, index_base, order) result(status)
    integer(c_int), intent(in) :: dimension, index_base
    integer(c_int64_t), intent(in) :: node_count
    real(c_double), intent(in) :: coordinates(dimension, *)
    integer(c_int32_t), intent(out) :: order(*)

    status = c_hilbert_order(dimension, node_count, coordinates, index_base, order)
  end function

  integer function rcm_order_32(node_count, edges, order) result(status)
    integer, intent(in) :: node_count
    integer(c_int32_t), intent(in), contiguous, target :: edges(:, :)
    integer, intent(inout) :: order(:)

    status = rcm_order_at(node_count, view_of(edges, 4), order)
  end function

  integer function rcm_order_64(node_count, edges, order) result(status)
    integer, intent(in) :: node_count
    integer(c_int64_t), intent(in), contiguous, target :: edges(:, :)
    integer, intent(inout) :: order(:)

    status = rcm_order_at(node_count, view_of(edges, 8), order)
  end function

  integer function rcm_order_at(node_count, edges, order) result(status)
    integer, intent(in) :: node_count
    type(table_view), intent(in) :: edges
    integer, intent(inout) :: order(:)
    integer(c_int32_t), allocatable :: found(:)

    status = status_of_edges(edges)
    if (status == EDGEMETRICS_OK) status = status_of_shape("order", shape(order), [node_count])
    if (status /= EDGEMETRICS_OK) return
    allocate(found(node_count))
    status = edgemetrics_rcm_order(int(node_count, c_int64_t), edges%count, edges%first, edges%index_bytes, &
                                   1_c_int, found)
    if (status == EDGEMETRICS_OK) order = found
  end function

  integer function renumber_items_32(order, items, rows) result(status)
    integer, intent(in) :: order(:)
    integer(c_int32_t), intent(inout), contiguous, target :: items(:, :)
    integer, intent(inout), optional :: rows(:)

    status = renumber_items_at(order, view_of(items, 4), rows)
  end function

  integer function renumber_items_64(order, items, rows) result(status)
    integer, intent(in) :: order(:)
    integer(c_int64_t), intent(inout), contiguous, target :: items(:, :)
    integer, intent(inout), optional :: rows(:)

    status = renumber_items_at(order, view_of(items, 8), rows)
  end function

  integer function renumber_items_at(order, items, rows) result(status)
    integer, intent(in) :: order(:)
    type(table_view), intent(in) :: items
    integer, intent(inout), optional :: rows(:)
    integer(c_int32_t), allocatable :: found(:)

    status = EDGEMETRICS_OK
    if (present(rows)) status = status_of_shape("rows", shape(rows), [int(items%count)])
    if (status /= EDGEMETRICS_OK) return
    allocate(found(items%count))
    status = edgemetrics_renumber_items(size(order, 1, c_int64_t), int(order, c_int32_t), items%count, &
                                        items%width, items%first, items%index_bytes, 1_c_int, found)
    if (status == EDGEMETRICS_OK .and. present(rows)) rows = found
  end function

  ! The table must be contiguous. An empty one has no address.
  type(table_view) function view_of(table, index_bytes) result(view)
    type(*), target :: table(..)
    integer, intent(in) :: index_bytes

    view = table_view(c_null_ptr, size(table, 1), index_bytes, size(table, 2, c_int64_t))
    if (view%width > 0 .and. view%count > 0) view%first = c_loc(table)
  end function

  integer function status_of_shape(name, given, needed) result(status)
    character(len=*), intent(in) :: name
    integer, intent(in) :: given(:), needed(:)

    status = EDGEMETRICS_OK
    if (all(given == needed)) return
    status = edgemetrics_fortran_refuse(name // " has the shape (" // listed(given) // "), but needs (" // &
                                        listed(needed) // ")" // c_null_char)
  end function

  integer function status_of_edges(edges) result(status)
    type(table_view), intent(in) :: edges

    status = EDGEMETRICS_OK
    if (edges%width == 2) return
    status = edgemetrics_fortran_refuse("edges has the shape (" // listed([int(edges%width), int(edges%count)]) // &
                                        "), but an edge has 2 nodes" // c_null_char)
  end function

  ! Schedules

  subroutine of_items_32(schedule, node_count, items, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(out) :: schedule
    integer, intent(in) :: node_count
    integer(c_int32_t), intent(in), contiguous, target :: items(:, :)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads

    call schedule_items(schedule, node_count, view_of(items, 4), status, index_base, threads)
  end subroutine

  subroutine of_items_64(schedule, node_count, items, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(out) :: schedule
    integer, intent(in) :: node_count
    integer(c_int64_t), intent(in), contiguous, target :: items(:, :)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads

    call schedule_items(schedule, node_count, view_of(items, 8), status, index_base, threads)
  end subroutine

  subroutine schedule_items(schedule, node_count, items, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(inout) :: schedule
    integer, intent(in) :: node_count
    type(table_view), intent(in) :: items
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads
    type(c_ptr) :: handle

    status = edgemetrics_schedule_items(handle, int(node_count, c_int64_t), items%count, items%width, &
      items%first, items%index_bytes, given_or(index_base, 1), given_or(threads, 0))
    call adopt_schedule(schedule, handle, status)
  end subroutine

  subroutine of_nodes_32(schedule, node_count, edges, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(out) :: schedule
    integer, intent(in) :: node_count
    integer(c_int32_t), intent(in), contiguous, target :: edges(:, :)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads

    call schedule_nodes(schedule, node_count, view_of(edges, 4), status, index_base, threads)
  end subroutine

  subroutine of_nodes_64(schedule, node_count, edges, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(out) :: schedule
    integer, intent(in) :: node_count
    integer(c_int64_t), intent(in), contiguous, target :: edges(:, :)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads

    call schedule_nodes(schedule, node_count, view_of(edges, 8), status, index_base, threads)
  end subroutine

  subroutine schedule_nodes(schedule, node_count, edges, status, index_base, threads)
    class(edgemetrics_schedule_t), intent(inout) :: schedule
    integer, intent(in) :: node_count
    type(table_view), intent(in) :: edges
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, threads
    type(c_ptr) :: handle

    handle = c_null_ptr
    status = status_of_edges(edges)
    if (status == EDGEMETRICS_OK) status = edgemetrics_schedule_nodes(handle, int(node_count, c_int64_t), &
      edges%count, edges%first, edges%index_bytes, given_or(index_base, 1), given_or(threads, 0))
    call adopt_schedule(schedule, handle, status)
  end subroutine

  subroutine adopt_schedule(schedule, handle, status)
    class(edgemetrics_schedule_t), intent(inout) :: schedule
    type(c_ptr), intent(in) :: handle
    integer, intent(in) :: status
    integer, allocatable :: starts(:, :), blocks(:, :)
    integer :: stages

    call keep_message(schedule%message, status)
    if (status /= EDGEMETRICS_OK) return
    stages = int(edgemetrics_schedule_stage_count(handle))
    allocate(starts, source=copy_of(edgemetrics_schedule_stage_starts(handle), [1, stages + 1]))
    allocate(blocks, source=copy_of(edgemetrics_schedule_blocks(handle), [2, starts(1, stages + 1)]))
    call edgemetrics_schedule_destroy(handle)
    schedule%stage_count = stages
    schedule%first_block = starts(1, :stages) + 1
    schedule%last_block = starts(1, 2:)
    schedule%first = blocks(1, :) + 1
    schedule%last = blocks(2, :)
  end subroutine

  ! Batches

  subroutine loop_create_32(loop, node_count, items, status, strategy, index_base, threads)
    class(edgemetrics_loop_t), intent(inout) :: loop
    integer, intent(in) :: node_count
    integer(c_int32_t), intent(in), contiguous, target :: items(:, :)
    integer, intent(out) :: status
    character(len=*), intent(in), optional :: strategy
    integer, intent(in), optional :: index_base, threads

    call create_loop(loop, node_count, view_of(items, 4), status, strategy, index_base, threads)
  end subroutine

  subroutine loop_create_64(loop, node_count, items, status, strategy, index_base, threads)
    class(edgemetrics_loop_t), intent(inout) :: loop
    integer, intent(in) :: node_count
    integer(c_int64_t), intent(in), contiguous, target :: items(:, :)
    integer, intent(out) :: status
    character(len=*), intent(in), optional :: strategy
    integer, intent(in), optional :: index_base, threads

    call create_loop(loop, node_count, view_of(items, 8), status, strategy, index_base, threads)
  end subroutine

  subroutine create_loop(loop, node_count, items, status, strategy, index_base, threads)
    class(edgemetrics_loop_t), intent(inout) :: loop
    integer, intent(in) :: node_count
    type(table_view), intent(in) :: items
    integer, intent(out) :: status
    character(len=*), intent(in), optional :: strategy
    integer, intent(in), optional :: index_base, threads
    character(len=:), allocatable :: name
    type(c_ptr) :: handle

    call loop%destroy()
    name = "automatic"
    if (present(strategy)) name = trim(strategy)
    loop%node_count = node_count
    loop%item_count = int(items%count)
    status = edgemetrics_loop_create(handle, int(node_count, c_int64_t), items%count, items%width, items%first, &
      items%index_bytes, given_or(index_base, 1), given_or(threads, 0), name // c_null_char)
    call take_ticket(loop%ticket, handle, status)
    if (status /= EDGEMETRICS_OK) call edgemetrics_loop_destroy(handle)
    call keep_message(loop%message, status)
  end subroutine

  subroutine loop_destroy(loop)
    class(edgemetrics_loop_t), intent(inout) :: loop

    call edgemetrics_loop_destroy(give_up(loop%ticket))
  end subroutine

  ! Calls kernel with an explicit-shape array for each of a1, a2 and so on, whose roles are listed in
  ! the same order. Each is contiguous. Its last extent counts the items, or the nodes and any ghost
  ! rows after them, and the others make up its width. The kernel runs in several threads at once, so
  ! declare it recursive.
  recursive subroutine loop_run(loop, kernel, roles, status, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12)
    class(edgemetrics_loop_t), intent(inout) :: loop
    external :: kernel
    integer, intent(in) :: roles(:)
    integer, intent(out) :: status
    real(c_double), optional, target, dimension(..) :: a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12
    type(access_t) :: accesses(12)
    integer :: count

    status = EDGEMETRICS_OK
    count = 0
    if (.not. c_associated(handle_for(loop%ticket))) call refuse(why_absent("loop", loop%ticket))
    if (present(a1)) call add(a1)
    if (present(a2)) call add(a2)
    if (present(a3)) call add(a3)
    if (present(a4)) call add(a4)
    if (present(a5)) call add(a5)
    if (present(a6)) call add(a6)
    if (present(a7)) call add(a7)
    if (present(a8)) call add(a8)
    if (present(a9)) call add(a9)
    if (present(a10)) call add(a10)
    if (present(a11)) call add(a11)
    if (present(a12)) call add(a12)
    if (count /= size(roles)) &
      call refuse("there are " // listed([size(roles)]) // " roles, but " // listed([count]) // " arrays")
    if (status /= EDGEMETRICS_OK) return
    status = edgemetrics_fortran_loop_run(handle_for(loop%ticket), c_funloc(kernel), int(count, c_int), accesses)
    call keep_message(loop%message, status)

  contains

    subroutine add(array)
      real(c_double), target :: array(..)
      integer :: extents(rank(array)), rows, needed
      logical :: per_item

      count = count + 1
      if (count > size(roles)) return
      extents = shape(array)
      rows = -1
      if (size(extents) > 0) rows = extents(size(extents))
      per_item = any(roles(count) == [EDGEMETRICS_PER_ITEM, EDGEMETRICS_WRITE_PER_ITEM])
      needed = merge(loop%item_count, loop%node_count, per_item)
      accesses(count) = access_t(roles(count), product(extents(:size(extents) - 1)), c_null_ptr)
      if (roles(count) < EDGEMETRICS_AT_NODES .or. roles(count) > EDGEMETRICS_WRITE_PER_ITEM) then
        return  ! the library names the role
      else if (rows < needed .or. (per_item .and. rows > needed)) then
        call refuse("array " // listed([count]) // " has the shape (" // listed(extents) // &
          "), but its last extent must count the " // listed([needed]) // merge(" items", " nodes", per_item))
      else if (rows > needed .and. rows == loop%item_count) then
        ! Two arrays that have changed places are far more likely than just so many ghost rows.
        call refuse("array " // listed([count]) // " has a row for each item, but a role at the nodes; " // &
          "if that is meant, pass only its first " // listed([needed]) // " rows")
      else if (all(extents > 0)) then
        if (is_contiguous(array)) then
          accesses(count)%values = c_loc(array)
        else
          call refuse("array " // listed([count]) // " is not contiguous; pass a whole array or a copy")
        end if
      end if
    end subroutine

    subroutine refuse(cause)
      character(len=*), intent(in) :: cause

      if (status == EDGEMETRICS_OK) loop%message = cause
      status = EDGEMETRICS_INVALID_ARGUMENT
    end subroutine

  end subroutine

end module edgemetrics

! The Fortran interface of lqc, written over lqc.h. It is installed as source, because a compiled
! module suits only one compiler.
!
! `create`, `load`, `compile` and `call` are collective, and fail on every rank or on none. With
! `stat` present a failure sets it to 1. Without, it stops the program with the message.
module lqc
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: lqc_runtime, lqc_program, lqc_value, lqc_setting, lqc_reply
  public :: lqc_array, lqc_unsigned, lqc_none, lqc_error_message, lqc_error_code, lqc_version

  enum, bind(c)
    enumerator :: kind_none, kind_bool, kind_int, kind_i32, kind_u8, kind_float, kind_f32
    enumerator :: kind_string, kind_numbers, kind_list, kind_tuple, kind_object, kind_error
    enumerator :: kind_u32, kind_u64, kind_complex, kind_array, kind_strided
  end enum

  integer, parameter :: most_dimensions = 15

  type, bind(c) :: c_value
    integer(c_int32_t) :: kind = kind_none, element = kind_none
    integer(c_size_t) :: size = 0
    integer(c_int64_t) :: as(2) = 0
  end type

  type, bind(c) :: c_setting
    type(c_ptr) :: name
    type(c_value) :: value
  end type

  ! A `bind(c)` type of the same name and components is the same type, so this is mpi_f08's.
  type, bind(c) :: MPI_Comm
    integer(c_int) :: MPI_VAL
  end type

  !> A view of a value. A result is good until its program's next call returns.
  type :: lqc_value
    type(c_value), private :: raw
    !> Of an lqc_array. `raw` cannot point here yet, because the value may still be copied.
    integer(c_int64_t), private :: axes(2 * most_dimensions) = 0
  contains
    procedure :: held => value_held, size => value_size, shape => value_shape, part => value_part
    procedure, private :: get_logical, get_int32, get_int64, get_real32, get_real64, get_text
    procedure, private :: get_int32s, get_int64s, get_real32s, get_real64s, get_complex, get_complexes
    generic :: get => get_logical, get_int32, get_int64, get_real32, get_real64, get_text, &
                      get_int32s, get_int64s, get_real32s, get_real64s, get_complex, get_complexes
    procedure, private :: view_int32s, view_int64s, view_real32s, view_real64s, view_complexes
    generic :: view => view_int32s, view_int64s, view_real32s, view_real64s, view_complexes
  end type

  !> Where a callback puts its answers.
  type :: lqc_reply
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: give => reply_give, update => reply_update, fail => reply_fail
  end type

  !> Stands for an argument on a rank that does not hold it.
  type(lqc_value), parameter :: lqc_none = lqc_value(c_value())

  !> An option or a param: lqc_setting("n", 12).
  type :: lqc_setting
    character(:), allocatable, private :: name, text
    type(c_value), private :: scalar
  end type

  interface lqc_setting
    module procedure new_setting
  end interface

  !> Lends an array with the `target` attribute as an argument. The program sees its axes in reverse.
  interface lqc_array
    module procedure lend_int32s, lend_int64s, lend_real32s, lend_real64s, lend_complexes
  end interface

  !> The bits of an integer, or of an lqc_array of integers, as `u32` or `u64`.
  interface lqc_unsigned
    module procedure unsigned_int32, unsigned_int64, unsigned_array
  end interface

  type :: lqc_program
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: call => program_call, open_journal => program_open_journal, free => program_free
  end type

  type :: lqc_runtime
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure, private :: create_from_handle, create_from_f08
    generic :: create => create_from_handle, create_from_f08
    procedure :: define => runtime_define, define_callback => runtime_define_callback
    procedure :: on_failure => runtime_on_failure
    procedure :: load => runtime_load, compile => runtime_compile, free => runtime_free
  end type

  abstract interface
    subroutine failure_handler(message)
      character(*), intent(in) :: message
    end subroutine

    subroutine callback(arguments, reply)
      import
      type(lqc_value), intent(in) :: arguments(:)
      type(lqc_reply), intent(in) :: reply
    end subroutine

    function c_text_getter() bind(c)
      import
      type(c_ptr) :: c_text_getter
    end function

    subroutine c_freer(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine
  end interface

  type :: handler_box
    procedure(failure_handler), pointer, nopass :: run
  end type

  type :: callback_box
    procedure(callback), pointer, nopass :: run
    integer :: arity
  end type

  procedure(c_text_getter), bind(c, name="lqc_error_message") :: c_error_message
  procedure(c_text_getter), bind(c, name="lqc_error_code") :: c_error_code
  procedure(c_text_getter), bind(c, name="lqc_version") :: c_version
  procedure(c_freer), bind(c, name="lqc_runtime_free") :: c_runtime_free
  procedure(c_freer), bind(c, name="lqc_program_free") :: c_program_free

  interface
    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function

    integer(c_int) function c_create(communicator, options, count, runtime) &
        bind(c, name="lqc_runtime_create_fortran")
      import
      integer(c_int), value :: communicator
      type(c_setting), intent(in) :: options(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: runtime
    end function

    integer(c_int) function c_define(runtime, name, type, function) bind(c, name="lqc_define")
      import
      type(c_ptr), value :: runtime
      character(kind=c_char), intent(in) :: name(*), type(*)
      type(c_funptr), value :: function
    end function

    integer(c_int) function c_define_callback(runtime, name, type, callback, context, release) &
        bind(c, name="lqc_define_callback")
      import
      type(c_ptr), value :: runtime, context
      character(kind=c_char), intent(in) :: name(*), type(*)
      type(c_funptr), value :: callback, release
    end function

    subroutine c_return(reply, result) bind(c, name="lqc_return")
      import
      type(c_ptr), value :: reply
      type(c_value), value :: result
    end subroutine

    subroutine c_update(reply, index, update) bind(c, name="lqc_update")
      import
      type(c_ptr), value :: reply
      integer(c_size_t), value :: index
      type(c_value), value :: update
    end subroutine

    integer(c_int) function c_on_failure(runtime, handler, context, release) &
        bind(c, name="lqc_on_failure")
      import
      type(c_ptr), value :: runtime, context
      type(c_funptr), value :: handler, release
    end function

    integer(c_int) function c_load(runtime, path, params, count, program) bind(c, name="lqc_load")
      import
      type(c_ptr), value :: runtime
      character(kind=c_char), intent(in) :: path(*)
      type(c_setting), intent(in) :: params(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: program
    end function

    integer(c_int) function c_compile(runtime, text, size, params, count, program) &
        bind(c, name="lqc_compile")
      import
      type(c_ptr), value :: runtime
      character(kind=c_char), intent(in) :: text(*)
      integer(c_size_t), value :: size, count
      type(c_setting), intent(in) :: params(*)
      type(c_ptr), intent(out) :: program
    end function

    integer(c_int) function c_call(program, name, arguments, count, result_type, result) &
        bind(c, name="lqc_call")
      import
      type(c_ptr), value :: program, result_type
      character(kind=c_char), intent(in) :: name(*)
      type(c_value), intent(in) :: arguments(*)
      integer(c_size_t), value :: count
      type(c_value), optional, intent(out) :: result
    end function

    integer(c_int) function c_open_journal(program, path, accept_edits) bind(c, name="lqc_open_journal")
      import
      type(c_ptr), value :: program
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: accept_edits
    end function
  end interface

contains

  ! ---- Errors

  function lqc_error_message() result(text)
    character(:), allocatable :: text
    text = from_c(c_error_message())
  end function

  function lqc_error_code() result(text)
    character(:), allocatable :: text
    text = from_c(c_error_code())
  end function

  function lqc_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  subroutine finish(status, stat)
    integer(c_int), intent(in) :: status
    integer, optional, intent(out) :: stat
    if (present(stat)) then
      stat = status
    else if (status /= 0) then
      call stop_with(lqc_error_message())
    end if
  end subroutine

  subroutine stop_with(message)
    character(*), intent(in) :: message
    write (error_unit, "(a)") message
    flush (error_unit)
    stop 2, quiet=.true.
  end subroutine

  ! ---- Views of Fortran values

  function from_c(address, length) result(text)
    type(c_ptr), intent(in) :: address
    integer(c_size_t), optional, intent(in) :: length
    character(:), allocatable :: text
    character(kind=c_char), pointer :: characters(:)
    if (present(length)) then
      call c_f_pointer(address, characters, [length])
    else
      call c_f_pointer(address, characters, [c_strlen(address)])
    end if
    allocate (character(size(characters)) :: text)
    if (len(text) > 0) text = transfer(characters, text)
  end function

  type(c_value) function pointing(kind, address, count) result(raw)
    integer(c_int), intent(in) :: kind
    type(c_ptr), intent(in) :: address
    integer(c_size_t), intent(in) :: count
    raw = c_value(kind, kind_none, count, 0)
    raw%as(1) = transfer(address, raw%as(1))
  end function

  type(c_value) function view_text(text) result(raw)
    character(*), target, intent(in) :: text
    raw = c_value(kind_string)
    if (len(text) > 0) raw = pointing(kind_string, c_loc(text(1:1)), len(text, c_size_t))
  end function

  type(c_value) function view(scalar) result(raw)
    class(*), target, intent(in) :: scalar
    character(43), target, save :: unknown = "it is not a number, logical, string or view"
    select type (scalar)
    type is (lqc_value)
      raw = scalar%raw
      if (is_lent(scalar)) raw%as(2) = transfer(c_loc(scalar%axes), raw%as(2))
    type is (logical)
      raw = c_value(kind_bool, as=merge(1, 0, scalar))
    type is (integer(c_int32_t))
      raw = c_value(kind_int, as=scalar)
    type is (integer(c_int64_t))
      raw = c_value(kind_int, as=scalar)
    type is (real(c_float))
      raw = c_value(kind_float, as=transfer(real(scalar, c_double), 0_c_int64_t))
    type is (real(c_double))
      raw = c_value(kind_float, as=transfer(scalar, 0_c_int64_t))
    type is (complex(c_float_complex))
      raw = c_value(kind_complex, as=transfer(cmplx(scalar, kind=c_double_complex), raw%as))
    type is (complex(c_double_complex))
      raw = c_value(kind_complex, as=transfer(scalar, raw%as))
    type is (character(*))
      raw = view_text(scalar)
    class default
      raw = view_text(unknown)
      raw%kind = kind_error
    end select
  end function

  logical function is_lent(value)
    type(lqc_value), intent(in) :: value
    is_lent = any(value%raw%kind == [kind_array, kind_strided]) .and. value%raw%as(2) == 0
  end function

  !> Counted from 0. An axis of one element has no second, and gets the first.
  function second_indices(array) result(indices)
    type(*), intent(in) :: array(..)
    integer :: indices(4), axis
    indices = 0
    do axis = 1, min(rank(array), 4)
      if (size(array, axis, c_int64_t) > 1) indices(axis) = 1
    end do
  end function

  integer(c_int64_t) function at(element)
    type(*), target, intent(in) :: element
    at = transfer(c_loc(element), at)
  end function

  !> `places` has the address of the first element, and then of its neighbour along each axis. For
  !> no axes, or more than four, it is all zero.
  type(lqc_value) function lend(array, element, places) result(lent)
    type(*), target, intent(in) :: array(..)
    integer(c_int), intent(in) :: element
    integer(c_int64_t), intent(in) :: places(0:)
    character(56), target, save :: refusal = "an array of more than four dimensions must be contiguous"
    integer :: n, axis
    n = rank(array)
    lent%raw = c_value(kind_array, element, n)
    lent%axes(:n) = [(size(array, axis, c_int64_t), axis=n, 1, -1)]
    if (size(array, kind=c_int64_t) == 0) return
    if (places(0) /= 0) then
      lent%raw%kind = kind_strided
      lent%raw%as(1) = places(0)
      lent%axes(n + 1:2 * n) = places(n:1:-1) - places(0)
    else if (is_contiguous(array)) then
      lent%raw%as(1) = transfer(c_loc(array), lent%raw%as(1))
    else
      lent%raw = view_text(refusal)
      lent%raw%kind = kind_error
    end if
  end function

  ! Fortran has no generics, so these differ only in their type. The dummies are pointers so that the
  ! compiler refuses a temporary, which would be gone too soon. GNU Fortran 12 gets the addresses of a
  ! derived type's components right only through a pointer of known rank.

  type(lqc_value) function lend_int32s(array) result(lent)
    integer(c_int32_t), pointer, intent(in) :: array(..)
    integer(c_int32_t), pointer :: a(:), b(:, :), c(:, :, :), d(:, :, :, :)
    integer(c_int64_t) :: places(5)
    integer :: n(4)
    n = second_indices(array)
    places = 0
    if (size(array, kind=c_int64_t) > 0) then
      select rank (array)
      rank (1); a(0:) => array; places(:2) = [at(a(0)), at(a(n(1)))]
      rank (2); b(0:, 0:) => array; places(:3) = [at(b(0, 0)), at(b(n(1), 0)), at(b(0, n(2)))]
      rank (3); c(0:, 0:, 0:) => array
        places(:4) = [at(c(0, 0, 0)), at(c(n(1), 0, 0)), at(c(0, n(2), 0)), at(c(0, 0, n(3)))]
      rank (4); d(0:, 0:, 0:, 0:) => array
        places = [at(d(0, 0, 0, 0)), at(d(n(1), 0, 0, 0)), at(d(0, n(2), 0, 0)), &
                  at(d(0, 0, n(3), 0)), at(d(0, 0, 0, n(4)))]
      end select
    end if
    lent = lend(array, kind_i32, places)
  end function

  type(lqc_value) function lend_int64s(array) result(lent)
    integer(c_int64_t), pointer, intent(in) :: array(..)
    integer(c_int64_t), pointer :: a(:), b(:, :), c(:, :, :), d(:, :, :, :)
    integer(c_int64_t) :: places(5)
    integer :: n(4)
    n = second_indices(array)
    places = 0
    if (size(array, kind=c_int64_t) > 0) then
      select rank (array)
      rank (1); a(0:) => array; places(:2) = [at(a(0)), at(a(n(1)))]
      rank (2); b(0:, 0:) => array; places(:3) = [at(b(0, 0)), at(b(n(1), 0)), at(b(0, n(2)))]
      rank (3); c(0:, 0:, 0:) => array
        places(:4) = [at(c(0, 0, 0)), at(c(n(1), 0, 0)), at(c(0, n(2), 0)), at(c(0, 0, n(3)))]
      rank (4); d(0:, 0:, 0:, 0:) => array
        places = [at(d(0, 0, 0, 0)), at(d(n(1), 0, 0, 0)), at(d(0, n(2), 0, 0)), &
                  at(d(0, 0, n(3), 0)), at(d(0, 0, 0, n(4)))]
      end select
    end if
    lent = lend(array, kind_int, places)
  end function

  type(lqc_value) function lend_real32s(array) result(lent)
    real(c_float), pointer, intent(in) :: array(..)
    real(c_float), pointer :: a(:), b(:, :), c(:, :, :), d(:, :, :, :)
    integer(c_int64_t) :: places(5)
    integer :: n(4)
    n = second_indices(array)
    places = 0
    if (size(array, kind=c_int64_t) > 0) then
      select rank (array)
      rank (1); a(0:) => array; places(:2) = [at(a(0)), at(a(n(1)))]
      rank (2); b(0:, 0:) => array; places(:3) = [at(b(0, 0)), at(b(n(1), 0)), at(b(0, n(2)))]
      rank (3); c(0:, 0:, 0:) => array
        places(:4) = [at(c(0, 0, 0)), at(c(n(1), 0, 0)), at(c(0, n(2), 0)), at(c(0, 0, n(3)))]
      rank (4); d(0:, 0:, 0:, 0:) => array
        places = [at(d(0, 0, 0, 0)), at(d(n(1), 0, 0, 0)), at(d(0, n(2), 0, 0)), &
                  at(d(0, 0, n(3), 0)), at(d(0, 0, 0, n(4)))]
      end select
    end if
    lent = lend(array, kind_f32, places)
  end function

  type(lqc_value) function lend_real64s(array) result(lent)
    real(c_double), pointer, intent(in) :: array(..)
    real(c_double), pointer :: a(:), b(:, :), c(:, :, :), d(:, :, :, :)
    integer(c_int64_t) :: places(5)
    integer :: n(4)
    n = second_indices(array)
    places = 0
    if (size(array, kind=c_int64_t) > 0) then
      select rank (array)
      rank (1); a(0:) => array; places(:2) = [at(a(0)), at(a(n(1)))]
      rank (2); b(0:, 0:) => array; places(:3) = [at(b(0, 0)), at(b(n(1), 0)), at(b(0, n(2)))]
      rank (3); c(0:, 0:, 0:) => array
        places(:4) = [at(c(0, 0, 0)), at(c(n(1), 0, 0)), at(c(0, n(2), 0)), at(c(0, 0, n(3)))]
      rank (4); d(0:, 0:, 0:, 0:) => array
        places = [at(d(0, 0, 0, 0)), at(d(n(1), 0, 0, 0)), at(d(0, n(2), 0, 0)), &
                  at(d(0, 0, n(3), 0)), at(d(0, 0, 0, n(4)))]
      end select
    end if
    lent = lend(array, kind_float, places)
  end function

  type(lqc_value) function lend_complexes(array) result(lent)
    complex(c_double_complex), pointer, intent(in) :: array(..)
    complex(c_double_complex), pointer :: a(:), b(:, :), c(:, :, :), d(:, :, :, :)
    integer(c_int64_t) :: places(5)
    integer :: n(4)
    n = second_indices(array)
    places = 0
    if (size(array, kind=c_int64_t) > 0) then
      select rank (array)
      rank (1); a(0:) => array; places(:2) = [at(a(0)), at(a(n(1)))]
      rank (2); b(0:, 0:) => array; places(:3) = [at(b(0, 0)), at(b(n(1), 0)), at(b(0, n(2)))]
      rank (3); c(0:, 0:, 0:) => array
        places(:4) = [at(c(0, 0, 0)), at(c(n(1), 0, 0)), at(c(0, n(2), 0)), at(c(0, 0, n(3)))]
      rank (4); d(0:, 0:, 0:, 0:) => array
        places = [at(d(0, 0, 0, 0)), at(d(n(1), 0, 0, 0)), at(d(0, n(2), 0, 0)), &
                  at(d(0, 0, n(3), 0)), at(d(0, 0, 0, n(4)))]
      end select
    end if
    lent = lend(array, kind_complex, places)
  end function

  type(lqc_value) function unsigned_int32(bits)
    integer(c_int32_t), intent(in) :: bits
    unsigned_int32%raw = c_value(kind_int, as=ibits(int(bits, c_int64_t), 0, 32))
  end function

  type(lqc_value) function unsigned_int64(bits)
    integer(c_int64_t), intent(in) :: bits
    unsigned_int64%raw = c_value(kind_u64, as=bits)
  end function

  type(lqc_value) function unsigned_array(array)
    type(lqc_value), intent(in) :: array
    unsigned_array = array
    if (array%raw%element == kind_i32) unsigned_array%raw%element = kind_u32
    if (array%raw%element == kind_int) unsigned_array%raw%element = kind_u64
  end function

  type(lqc_setting) function new_setting(name, value) result(setting)
    character(*), intent(in) :: name
    class(*), intent(in) :: value
    setting%name = trim(name)//c_null_char
    select type (value)
    type is (character(*))
      setting%text = trim(value)
    class default
      setting%scalar = view(value)
    end select
  end function

  subroutine view_settings(settings, raw)
    type(lqc_setting), optional, target, intent(in) :: settings(:)
    type(c_setting), allocatable, intent(out) :: raw(:)
    integer :: i
    if (.not. present(settings)) then
      allocate (raw(0))
      return
    end if
    allocate (raw(size(settings)))
    do i = 1, size(settings)
      raw(i) = c_setting(c_loc(settings(i)%name), settings(i)%scalar)
      if (allocated(settings(i)%text)) raw(i)%value = view_text(settings(i)%text)
    end do
  end subroutine

  ! ---- Results

  logical function value_held(self)
    class(lqc_value), intent(in) :: self
    value_held = self%raw%kind /= kind_none
  end function

  !> The elements of an array, the fields of a tuple, or the bytes of a string.
  integer(c_size_t) function value_size(self)
    class(lqc_value), intent(in) :: self
    value_size = self%raw%size
    if (any(self%raw%kind == [kind_array, kind_strided])) value_size = product(self%shape())
  end function

  !> The extents of an array, in Fortran's order.
  function value_shape(self) result(extents)
    class(lqc_value), intent(in) :: self
    integer(c_int64_t), allocatable :: extents(:)
    integer(c_int64_t), pointer :: axes(:)
    if (is_lent(self)) then
      extents = self%axes(self%raw%size:1:-1)
    else if (self%raw%kind == kind_array) then
      call c_f_pointer(transfer(self%raw%as(2), c_null_ptr), axes, [self%raw%size])
      extents = axes(size(axes):1:-1)
    else
      call expect(self, any(self%raw%kind == [kind_numbers, kind_list]), "an array")
      extents = [self%raw%size]
    end if
  end function

  !> A field of a tuple, or an element of an array that is not of numbers. It counts from 1.
  type(lqc_value) function value_part(self, index) result(part)
    class(lqc_value), intent(in) :: self
    integer, intent(in) :: index
    type(c_value), pointer :: parts(:)
    call expect(self, any(self%raw%kind == [kind_list, kind_tuple]), "a tuple or a list")
    call expect(self, index >= 1 .and. index <= self%raw%size, "long enough for that part")
    call c_f_pointer(address_of(self), parts, [self%raw%size])
    part%raw = parts(index)
  end function

  type(c_ptr) function address_of(self)
    class(lqc_value), intent(in) :: self
    address_of = transfer(self%raw%as(1), c_null_ptr)
  end function

  subroutine expect(self, truth, what)
    class(lqc_value), intent(in) :: self
    logical, intent(in) :: truth
    character(*), intent(in) :: what
    if (.not. self%held()) call stop_with("lqc: error[usage]: this rank does not hold the result")
    if (.not. truth) call stop_with("lqc: error[usage]: the result is not "//what)
  end subroutine

  subroutine get_logical(self, scalar)
    class(lqc_value), intent(in) :: self
    logical, intent(out) :: scalar
    call expect(self, self%raw%kind == kind_bool, "a bool")
    scalar = self%raw%as(1) /= 0
  end subroutine

  subroutine get_int64(self, scalar)
    class(lqc_value), intent(in) :: self
    integer(c_int64_t), intent(out) :: scalar
    call expect(self, any(self%raw%kind == [kind_int, kind_u64]), "an integer")
    scalar = self%raw%as(1)
  end subroutine

  subroutine get_int32(self, scalar)
    class(lqc_value), intent(in) :: self
    integer(c_int32_t), intent(out) :: scalar
    integer(c_int64_t) :: wide
    call self%get(wide)
    call expect(self, wide >= 0 .or. self%raw%kind /= kind_u64, "a 32-bit integer")
    call expect(self, wide <= huge(scalar) .and. wide + 1 >= -huge(scalar), "a 32-bit integer")
    scalar = int(wide, c_int32_t)
  end subroutine

  subroutine get_real64(self, scalar)
    class(lqc_value), intent(in) :: self
    real(c_double), intent(out) :: scalar
    call expect(self, self%raw%kind == kind_float, "a float")
    scalar = transfer(self%raw%as(1), 0.0_c_double)
  end subroutine

  subroutine get_real32(self, scalar)
    class(lqc_value), intent(in) :: self
    real(c_float), intent(out) :: scalar
    real(c_double) :: wide
    call self%get(wide)
    scalar = real(wide, c_float)
  end subroutine

  subroutine get_complex(self, scalar)
    class(lqc_value), intent(in) :: self
    complex(c_double_complex), intent(out) :: scalar
    call expect(self, self%raw%kind == kind_complex, "a complex")
    scalar = transfer(self%raw%as, scalar)
  end subroutine

  subroutine get_text(self, text)
    class(lqc_value), intent(in) :: self
    character(:), allocatable, intent(out) :: text
    call expect(self, self%raw%kind == kind_string, "a string")
    text = from_c(address_of(self), self%raw%size)
  end subroutine

  !> The extents for a pointer of that many dimensions. One of a single dimension sees any array flat.
  function extents_for(self, dimensions) result(extents)
    class(lqc_value), intent(in) :: self
    integer, intent(in) :: dimensions
    integer(c_int64_t) :: extents(dimensions)
    call expect(self, self%raw%kind /= kind_strided, "a result, but an lqc_array")
    if (dimensions == 1) then
      extents = self%size()
    else
      call expect(self, size(self%shape()) == dimensions, "an array of that many dimensions")
      extents = self%shape()
    end if
  end function

  subroutine view_int32s(self, array)
    class(lqc_value), intent(in) :: self
    integer(c_int32_t), pointer, intent(inout) :: array(..)
    call expect(self, any(self%raw%element == [kind_i32, kind_u32]), "an array of i32 or u32")
    select rank (array)
    rank (1); call c_f_pointer(address_of(self), array, extents_for(self, 1))
    rank (2); call c_f_pointer(address_of(self), array, extents_for(self, 2))
    rank (3); call c_f_pointer(address_of(self), array, extents_for(self, 3))
    rank (4); call c_f_pointer(address_of(self), array, extents_for(self, 4))
    rank default; call expect(self, .false., "an array of that many dimensions")
    end select
  end subroutine

  subroutine get_int32s(self, array)
    class(lqc_value), intent(in) :: self
    integer(c_int32_t), allocatable, intent(inout) :: array(:)
    integer(c_int32_t), pointer :: numbers(:)
    nullify (numbers)
    call self%view(numbers)
    array = numbers
  end subroutine

  subroutine view_int64s(self, array)
    class(lqc_value), intent(in) :: self
    integer(c_int64_t), pointer, intent(inout) :: array(..)
    call expect(self, any(self%raw%element == [kind_int, kind_u64]), "an array of int or u64")
    select rank (array)
    rank (1); call c_f_pointer(address_of(self), array, extents_for(self, 1))
    rank (2); call c_f_pointer(address_of(self), array, extents_for(self, 2))
    rank (3); call c_f_pointer(address_of(self), array, extents_for(self, 3))
    rank (4); call c_f_pointer(address_of(self), array, extents_for(self, 4))
    rank default; call expect(self, .false., "an array of that many dimensions")
    end select
  end subroutine

  subroutine get_int64s(self, array)
    class(lqc_value), intent(in) :: self
    integer(c_int64_t), allocatable, intent(inout) :: array(:)
    integer(c_int64_t), pointer :: numbers(:)
    nullify (numbers)
    call self%view(numbers)
    array = numbers
  end subroutine

  subroutine view_real32s(self, array)
    class(lqc_value), intent(in) :: self
    real(c_float), pointer, intent(inout) :: array(..)
    call expect(self, self%raw%element == kind_f32, "an array of f32")
    select rank (array)
    rank (1); call c_f_pointer(address_of(self), array, extents_for(self, 1))
    rank (2); call c_f_pointer(address_of(self), array, extents_for(self, 2))
    rank (3); call c_f_pointer(address_of(self), array, extents_for(self, 3))
    rank (4); call c_f_pointer(address_of(self), array, extents_for(self, 4))
    rank default; call expect(self, .false., "an array of that many dimensions")
    end select
  end subroutine

  subroutine get_real32s(self, array)
    class(lqc_value), intent(in) :: self
    real(c_float), allocatable, intent(inout) :: array(:)
    real(c_float), pointer :: numbers(:)
    nullify (numbers)
    call self%view(numbers)
    array = numbers
  end subroutine

  subroutine view_real64s(self, array)
    class(lqc_value), intent(in) :: self
    real(c_double), pointer, intent(inout) :: array(..)
    call expect(self, self%raw%element == kind_float, "an array of float")
    select rank (array)
    rank (1); call c_f_pointer(address_of(self), array, extents_for(self, 1))
    rank (2); call c_f_pointer(address_of(self), array, extents_for(self, 2))
    rank (3); call c_f_pointer(address_of(self), array, extents_for(self, 3))
    rank (4); call c_f_pointer(address_of(self), array, extents_for(self, 4))
    rank default; call expect(self, .false., "an array of that many dimensions")
    end select
  end subroutine

  subroutine get_real64s(self, array)
    class(lqc_value), intent(in) :: self
    real(c_double), allocatable, intent(inout) :: array(:)
    real(c_double), pointer :: numbers(:)
    nullify (numbers)
    call self%view(numbers)
    array = numbers
  end subroutine

  subroutine view_complexes(self, array)
    class(lqc_value), intent(in) :: self
    complex(c_double_complex), pointer, intent(inout) :: array(..)
    call expect(self, self%raw%element == kind_complex, "an array of complex")
    select rank (array)
    rank (1); call c_f_pointer(address_of(self), array, extents_for(self, 1))
    rank (2); call c_f_pointer(address_of(self), array, extents_for(self, 2))
    rank (3); call c_f_pointer(address_of(self), array, extents_for(self, 3))
    rank (4); call c_f_pointer(address_of(self), array, extents_for(self, 4))
    rank default; call expect(self, .false., "an array of that many dimensions")
    end select
  end subroutine

  subroutine get_complexes(self, array)
    class(lqc_value), intent(in) :: self
    complex(c_double_complex), allocatable, intent(inout) :: array(:)
    complex(c_double_complex), pointer :: numbers(:)
    nullify (numbers)
    call self%view(numbers)
    array = numbers
  end subroutine

  ! ---- Runtimes

  subroutine create_from_handle(self, communicator, options, stat)
    class(lqc_runtime), intent(out) :: self
    integer, intent(in) :: communicator
    type(lqc_setting), optional, target, intent(in) :: options(:)
    integer, optional, intent(out) :: stat
    type(c_setting), allocatable :: raw(:)
    call view_settings(options, raw)
    call finish(c_create(int(communicator, c_int), raw, size(raw, kind=c_size_t), self%handle), stat)
  end subroutine

  subroutine create_from_f08(self, communicator, options, stat)
    class(lqc_runtime), intent(out) :: self
    type(MPI_Comm), intent(in) :: communicator
    type(lqc_setting), optional, target, intent(in) :: options(:)
    integer, optional, intent(out) :: stat
    call create_from_handle(self, int(communicator%MPI_VAL), options, stat)
  end subroutine

  !> `function` is the c_funloc of a `bind(c)` procedure, and `type` is as for lqc_define.
  subroutine runtime_define(self, name, type, function)
    class(lqc_runtime), intent(in) :: self
    character(*), intent(in) :: name, type
    type(c_funptr), value :: function
    call finish(c_define(self%handle, trim(name)//c_null_char, type//c_null_char, function))
  end subroutine

  !> The handler gets its arguments as views, with their shapes.
  subroutine runtime_define_callback(self, name, type, handler)
    class(lqc_runtime), intent(in) :: self
    character(*), intent(in) :: name, type
    procedure(callback) :: handler
    type(callback_box), pointer :: box
    allocate (box)
    box%run => handler
    box%arity = arity_of(type)
    call finish(c_define_callback(self%handle, trim(name)//c_null_char, type//c_null_char, &
                                  c_funloc(run_callback), c_loc(box), c_funloc(free_callback)))
  end subroutine

  !> The number of parameters in "fn(int, (float, float)) -> int". Loading checks the rest.
  integer function arity_of(type) result(arity)
    character(*), intent(in) :: type
    integer :: at, depth
    arity = 0
    depth = 0
    do at = 1, len(type)
      if (type(at:at) == ")" .and. depth == 1) return
      if (depth == 1 .and. type(at:at) > " ") arity = max(arity, 1)
      if (depth == 1 .and. type(at:at) == ",") arity = arity + 1
      if (type(at:at) == "(") depth = depth + 1
      if (type(at:at) == ")") depth = depth - 1
    end do
  end function

  recursive subroutine run_callback(context, raw, reply) bind(c, name="")
    type(c_ptr), value :: context, reply
    type(c_value), intent(in) :: raw(*)
    type(callback_box), pointer :: box
    integer :: i
    call c_f_pointer(context, box)
    block
      type(lqc_value) :: arguments(box%arity)
      do i = 1, box%arity
        arguments(i)%raw = raw(i)
      end do
      call box%run(arguments, lqc_reply(reply))
    end block
  end subroutine

  subroutine free_callback(context) bind(c, name="")
    type(c_ptr), value :: context
    type(callback_box), pointer :: box
    call c_f_pointer(context, box)
    deallocate (box)
  end subroutine

  !> The result is whatever may be an argument of a call. It is copied at once.
  subroutine reply_give(self, result)
    class(lqc_reply), intent(in) :: self
    class(*), target, intent(in) :: result
    call c_return(self%handle, view(result))
  end subroutine

  !> Gives an `inout` parameter a new value. It counts from 1.
  subroutine reply_update(self, index, update)
    class(lqc_reply), intent(in) :: self
    integer, intent(in) :: index
    class(*), target, intent(in) :: update
    call c_update(self%handle, int(index - 1, c_size_t), view(update))
  end subroutine

  subroutine reply_fail(self, message)
    class(lqc_reply), intent(in) :: self
    character(*), target, intent(in) :: message
    type(c_value) :: raw
    raw = view_text(message)
    raw%kind = kind_error
    call c_return(self%handle, raw)
  end subroutine

  subroutine runtime_on_failure(self, handler)
    class(lqc_runtime), intent(in) :: self
    procedure(failure_handler) :: handler
    type(handler_box), pointer :: box
    allocate (box)
    box%run => handler
    call finish(c_on_failure(self%handle, c_funloc(run_handler), c_loc(box), c_funloc(free_handler)))
  end subroutine

  subroutine run_handler(context, message) bind(c, name="")
    type(c_ptr), value :: context, message
    type(handler_box), pointer :: box
    call c_f_pointer(context, box)
    call box%run(from_c(message))
  end subroutine

  subroutine free_handler(context) bind(c, name="")
    type(c_ptr), value :: context
    type(handler_box), pointer :: box
    call c_f_pointer(context, box)
    deallocate (box)
  end subroutine

  subroutine runtime_load(self, path, program, params, stat)
    class(lqc_runtime), intent(in) :: self
    character(*), intent(in) :: path
    type(lqc_program), intent(out) :: program
    type(lqc_setting), optional, target, intent(in) :: params(:)
    integer, optional, intent(out) :: stat
    type(c_setting), allocatable :: raw(:)
    call view_settings(params, raw)
    call finish(c_load(self%handle, trim(path)//c_null_char, raw, size(raw, kind=c_size_t), &
                       program%handle), stat)
  end subroutine

  subroutine runtime_compile(self, text, program, params, stat)
    class(lqc_runtime), intent(in) :: self
    character(*), intent(in) :: text
    type(lqc_program), intent(out) :: program
    type(lqc_setting), optional, target, intent(in) :: params(:)
    integer, optional, intent(out) :: stat
    type(c_setting), allocatable :: raw(:)
    call view_settings(params, raw)
    call finish(c_compile(self%handle, text, len(text, c_size_t), raw, size(raw, kind=c_size_t), &
                          program%handle), stat)
  end subroutine

  subroutine runtime_free(self)
    class(lqc_runtime), intent(inout) :: self
    call c_runtime_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! ---- Programs

  !> Each argument is a number, a logical, a string, an lqc_array or lqc_none.
  subroutine program_call(self, name, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, result, stat)
    class(lqc_program), intent(in) :: self
    character(*), intent(in) :: name
    class(*), optional, target, intent(in) :: a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12
    type(lqc_value), optional, intent(inout) :: result
    integer, optional, intent(out) :: stat
    type(c_value) :: arguments(12)
    character(len_trim(name) + 1) :: c_name
    integer(c_size_t) :: count
    count = 0
    call add(a1); call add(a2); call add(a3); call add(a4); call add(a5); call add(a6)
    call add(a7); call add(a8); call add(a9); call add(a10); call add(a11); call add(a12)
    c_name = name
    c_name(len(c_name):) = c_null_char
    if (present(result)) then
      call finish(c_call(self%handle, c_name, arguments, count, c_null_ptr, result%raw), stat)
    else
      call finish(c_call(self%handle, c_name, arguments, count, c_null_ptr), stat)
    end if
  contains
    subroutine add(argument)
      class(*), optional, target, intent(in) :: argument
      if (.not. present(argument)) return
      count = count + 1
      arguments(count) = view(argument)
    end subroutine
  end subroutine

  subroutine program_open_journal(self, path, accept_edits, stat)
    class(lqc_program), intent(in) :: self
    character(*), intent(in) :: path
    logical, optional, intent(in) :: accept_edits
    integer, optional, intent(out) :: stat
    integer(c_int) :: accepts
    accepts = 0
    if (present(accept_edits)) accepts = merge(1, 0, accept_edits)
    call finish(c_open_journal(self%handle, trim(path)//c_null_char, accepts), stat)
  end subroutine

  subroutine program_free(self)
    class(lqc_program), intent(inout) :: self
    call c_program_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module

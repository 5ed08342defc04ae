! A host that traps, and prints between its calls. With an argument, it ends in a failure of rank 1.
program fortran_output
  use, intrinsic :: iso_c_binding
  use mpi_f08
  use lqc
  implicit none
  interface
    subroutine say(number) bind(c)
      import
      integer(c_int64_t), value :: number
    end subroutine
  end interface
  type(lqc_runtime) :: runtime
  type(lqc_program) :: job
  integer :: rank

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call runtime%create(MPI_COMM_WORLD)
  call runtime%define("say", "fn(int)", c_funloc(say))
  call runtime%compile('location A, B; extern fn say(n: int); &
    &chor talk() { A.{ print(INFINITY); say(1); print("lqc again"); } } &
    &chor plain() { A.print("within"); } &
    &chor bad() { let n = B.(1 / (rank(B) - 1)) ~> A; }', job)
  if (rank == 0) print "(a)", "host"
  call job%call("talk")
  ! The unit is locked during this call.
  print "(a)", after_a_call()
  if (rank == 0) print "(a)", "host again"
  if (command_argument_count() > 0) call job%call("bad")
  call MPI_Finalize()
contains
  character(4) function after_a_call()
    call job%call("plain")
    after_a_call = "item"
  end function
end program

subroutine say(number) bind(c)
  use, intrinsic :: iso_c_binding
  integer(c_int64_t), value :: number
  print "(a, i0)", "callback ", number
end subroutine

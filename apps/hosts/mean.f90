! A Fortran host. The ranks share out the samples 1 to 1000.
!
!   mpirun -n 4 mean_fortran mean.chor

module weights
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none
contains
  real(c_double) function weight(x) bind(c)
    real(c_double), value :: x
    weight = 2*x
  end function
end module

program weighted_mean
  use, intrinsic :: iso_c_binding, only: c_double, c_funloc
  use mpi_f08
  use lqc
  use weights
  implicit none

  type(lqc_runtime) :: runtime
  type(lqc_program) :: job
  type(lqc_value) :: answer
  real(c_double), allocatable, target :: samples(:)
  real(c_double) :: mean
  character(4096) :: path = "mean.chor"
  integer :: rank, ranks, i

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  if (command_argument_count() > 0) call get_command_argument(1, path)
  samples = [(real(i, c_double), i=rank + 1, 1000, ranks)]

  call runtime%create(MPI_COMM_WORLD)
  call runtime%define("weight", "fn(float) -> float", c_funloc(weight))
  call runtime%load(path, job, params=[lqc_setting("limit", 100)])
  call job%call("mean", lqc_array(samples), result=answer)
  if (answer%held()) then
    call answer%get(mean)
    print "(a, f0.6)", "mean = ", mean
  end if

  call job%free()
  call runtime%free()
  call MPI_Finalize()
end program

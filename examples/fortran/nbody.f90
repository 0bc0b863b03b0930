! Leapfrog for any number of bodies, with G = 1.
!
!     gfortran -O2 -o nbody nbody.f90
!     orbit-oracle check --kind nbody --order 2 --symplectic --exec ./nbody
program nbody
  use, intrinsic :: iso_fortran_env, only: output_unit, real64
  implicit none
  integer, parameter :: most = 1000
  real(real64) :: mass(most), r(3, most), v(3, most), apart(3), dt
  integer :: n, steps, step, i, j, status

  do
    read (*, *, iostat=status) n, mass(:n), r(:, :n), v(:, :n), dt, steps
    if (status /= 0) exit
    do step = 1, steps
      r(:, :n) = r(:, :n) + dt / 2 * v(:, :n)
      do i = 1, n
        do j = i + 1, n
          apart = r(:, j) - r(:, i)
          apart = apart / norm2(apart)**3
          v(:, i) = v(:, i) + dt * mass(j) * apart
          v(:, j) = v(:, j) - dt * mass(i) * apart
        end do
      end do
      r(:, :n) = r(:, :n) + dt / 2 * v(:, :n)
    end do
    write (*, '(*(1x, es24.16e3))') r(:, :n), v(:, :n)
    flush (output_unit) ! Or the line waits in a buffer, and looks like a hang.
  end do
end program nbody

# UNTESTED: Spack has never been run on this recipe. It is written for Spack 1.0. docs/clusters.md says how to use it.

from spack_repo.builtin.build_systems.cmake import CMakePackage

from spack.package import conflicts, depends_on, extends, variant, version


class Lqc(CMakePackage):  # type: ignore[misc]
    """A choreographic language and runtime for MPI programs that cannot deadlock."""

    # There is no archive to download. `spack dev-build` takes the sources from a checkout.
    has_code = False

    version("0.1.0")

    variant("llvm", default=True, description="Compile hot local code to machine code")
    variant("hdf5", default=True, description="Read and write .h5 files")
    variant("boost_mpi", default=True, description="Use Boost.MPI")
    variant("python", default=False, description="Build the Python package")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("cli11@2.1:", type="build")
    depends_on("nlohmann-json@3.9:", type="build")
    depends_on("xxhash@0.8:", type="build")

    depends_on("mpi@3.1:")
    depends_on("boost@1.74: +context +serialization")
    depends_on("boost +mpi", when="+boost_mpi")
    depends_on("fmt@9: +pic")
    depends_on("libffi")
    depends_on("libpng")
    depends_on("libzip@1.5:")
    depends_on("sleef")
    depends_on("zlib-api")
    depends_on("llvm@16:19 +llvm_dylib", when="+llvm")
    depends_on("hdf5@1.10:", when="+hdf5")

    extends("python@3.9:", when="+python")
    depends_on("py-pybind11@2.10:", type="build", when="+python")
    depends_on("py-mpi4py", type="run", when="+python")
    depends_on("py-numpy", type="run", when="+python")

    conflicts("%gcc@:11", msg="lqc needs the C++20 of GCC 12")
    conflicts("platform=darwin", msg="lqc runs on Linux only")
    conflicts("platform=windows", msg="lqc runs on Linux only")

    def cmake_args(self) -> "list[str]":
        arguments = [
            self.define("LQC_BUILD_TESTS", False),
            self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc),
            self.define("MPI_CXX_COMPILER", self.spec["mpi"].mpicxx),
            self.define_from_variant("LQC_WITH_LLVM", "llvm"),
            self.define_from_variant("LQC_WITH_HDF5", "hdf5"),
            self.define_from_variant("LQC_WITH_BOOST_MPI", "boost_mpi"),
            self.define_from_variant("LQC_WITH_PYTHON", "python"),
        ]
        if self.spec.satisfies("+llvm"):
            arguments.append(self.define("LQC_LLVM_CONFIG", self.spec["llvm"].prefix.bin.join("llvm-config")))
        if self.spec.satisfies("+python"):
            arguments.append(self.define("Python_EXECUTABLE", self.spec["python"].command.path))
        return arguments

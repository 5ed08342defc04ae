"""`load` and `save` of .npy and .npz files, against NumPy."""
import struct
import unittest
import zipfile

import numpy as np

import archive_test
from job_test import JobTest


class Npy(JobTest):
    def test_round_trip(self):
        arrays = [(np.asfortranarray(np.arange(6).reshape(2, 3) * (1 - 1j), ">c8"), "complex"),
                  (np.arange(24).reshape(2, 3, 4) % 3 == 0, "bool"), (np.arange(4, dtype="u2"), "i32")]
        for array, element in arrays:
            np.save(self.folder / "a.npy", array)
            self.printed(f'''Root.{{ save("b.npy", load::<{archive_test.array_type(array, element)}>("a.npy"));
                write_npy("c.npy", read_npy::<{element}>("a.npy"), npy_shape("a.npy")); }};''')
            for name in ("b.npy", "c.npy"):
                copy = np.load(self.folder / name)
                self.assertEqual((archive_test.OURS[element], array.tolist()), (copy.dtype, copy.tolist()))

    def test_the_context_gives_the_type(self):
        np.save(self.folder / "a.npy", np.array([0, 2], "u1").view("?"))
        self.assertEqual(["true"], self.printed('Root.{ let a: [bool] = load("a.npy"); print(a == [false, true]); };'))

    def test_refusals(self):
        np.save(self.folder / "a.npy", np.array([2]))
        self.assert_stops(1, 'a.npy holds one array with no name; leave out "u"', 'Root.load::<[int]>("a.npy", "u");')
        self.assert_stops(1, "which `bool` cannot hold exactly", 'Root.load::<[bool]>("a.npy");')
        self.assert_stops(1, "cannot tell the format of a.dat", 'Root.save("a.dat", [1]);')
        self.assert_stops(2, "`save` needs an array of numbers or bools", 'Root.save("a.npy", ["x"]);')
        self.assert_stops(2, "`load` needs an array of numbers or bools", 'Root.load::<[[int]]>("a.npy");')
        self.assert_stops(2, "nothing says which type `load` should read", 'Root.load("a.npy");')
        self.assert_stops(1, "not `string`", 'Root.keep("x");', 'fn keep<T>(x: T) { save("b.npy", x); }')


class Npz(archive_test.ArchiveTests):
    FILE = "a.npz"

    def store(self, arrays):
        np.savez_compressed(self.folder / self.FILE, **arrays)

    def fetch(self, name):
        with np.load(self.folder / name) as file:
            return dict(file)

    def test_a_changed_byte_is_noticed(self):
        np.savez(self.folder / self.FILE, u=np.arange(9000.0))
        data = bytearray((self.folder / self.FILE).read_bytes())
        data[len(data) // 2] ^= 1
        (self.folder / self.FILE).write_bytes(data)
        self.assert_stops(1, '"u" in a.npz is damaged: CRC error', 'Root.load::<[float]>("a.npz", "u");')

    def test_the_limit_on_expansion(self):
        with zipfile.ZipFile(self.folder / self.FILE, "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("u.npy", bytes(1000))
        # The size in the archive's directory is what counts, and no more than that is ever expanded.
        data = (self.folder / self.FILE).read_bytes().replace(struct.pack("<I", 1000), struct.pack("<I", 3 << 30))
        (self.folder / self.FILE).write_bytes(data)
        self.assert_stops(1, '"u" in a.npz expands to more than 2 GiB', 'Root.load::<[float]>("a.npz", "u");')


if __name__ == "__main__":
    unittest.main()

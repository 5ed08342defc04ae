"""Whole arrays and blocks in HDF5 files, against h5py."""
import unittest

import h5py
import numpy as np

import archive_test
import block_test


class Hdf5(archive_test.ArchiveTests):
    FILE = "a.h5"

    def store(self, arrays):
        with h5py.File(self.folder / self.FILE, "w") as file:
            file.update(arrays)

    def fetch(self, name):
        arrays = {}
        with h5py.File(self.folder / name) as file:
            file.visititems(lambda key, item: arrays.update({key: item[()]} if isinstance(item, h5py.Dataset) else {}))
        return arrays

    def test_groups_chunks_and_compression(self):
        field = np.arange(35.0).reshape(5, 7)
        for version in ("earliest", "latest"):
            with h5py.File(self.folder / self.FILE, "w", libver=version, userblock_size=512) as file:
                file.create_dataset("run/1/u", data=field, dtype=">f4", chunks=(2, 3), compression="gzip", shuffle=True,
                                    fletcher32=True)
                file.create_dataset("sparse", (4,), "i4", chunks=(2,), fillvalue=7)[:2] = 1
                file["z"] = np.array([(2.0, 1.0)], [("imag", "f8"), ("real", "f4")])
                file["latest"] = h5py.SoftLink("/run/1")
                file["run"].attrs["dt"] = 0.5
            self.assertEqual(["[1, 1, 7, 7]", "1.0 2.0"], self.printed('''Root.{
                save("a.h5", "/run/2/u", load::<Array2<float>>("a.h5", "/latest/u"));
                print(load::<[int]>("a.h5", "sparse"));
                let z = load::<[complex]>("a.h5", "z")[0];
                print("{z.re} {z.im}"); };'''))
            with h5py.File(self.folder / self.FILE) as file:
                self.assertEqual((field.tolist(), field.tolist(), 0.5),
                                 (file["run/1/u"][()].tolist(), file["run/2/u"][()].tolist(), file["run"].attrs["dt"]))

    def test_what_is_no_plain_array(self):
        with h5py.File(self.folder / self.FILE, "w") as file:
            file["run/u"] = [1]
            file["note"] = "text"
            file["far"] = h5py.ExternalLink("other.h5", "/")
            file.create_dataset("packed", data=np.zeros(999), compression="lzf")
            file.create_dataset("vast", (1 << 20, 1 << 20), "f8", chunks=(8, 8))
        old = (self.folder / self.FILE).read_bytes()
        for call, message in {
            'load::<[int]>("a.h5", "run")': 'no array "run"; it has "note", "packed", "run/u", "vast"',
            'load::<[int]>("a.h5", "no/u")': 'no array "no/u"',
            'load::<[int]>("a.h5", "note")': '"note" in a.h5 holds strings',
            'load::<[int]>("a.h5", "far")': 'cannot read "far" in a.h5',
            'load::<[float]>("a.h5", "packed")': 'is compressed with "lzf"',
            'load::<Array2<float>>("a.h5", "vast")': "expands to more than 2 GiB",
            'save("a.h5", "run", [1])': '"run" is a group',
            'save("a.h5", "run/u/v", [1])': '"run/u" is an array, and no group',
            'save("a.h5", "far/u", [1])': '"far" is a link',
        }.items():
            with self.subTest(call):
                self.assert_stops(1, message, f"Root.{call};", env={"HDF5_PLUGIN_PRELOAD": "::"})
                self.assert_unchanged(old)

    def test_an_array_with_two_names_outlives_one(self):
        with h5py.File(self.folder / self.FILE, "w", userblock_size=512) as file:
            file["before"], file["u"], file["v"], file["after"] = (np.arange(n, 3000.0) for n in range(4))
            file["alias"] = file["u"]
        self.printed('Root.{ save("a.h5", "u", [1]); save("a.h5", "v", [2]); };')
        with h5py.File(self.folder / self.FILE) as file:
            self.assertEqual([list(range(n, 3000)) for n in (0, 1, 3)] + [[1], [2]],
                             [file[name][()].tolist() for name in ("before", "alias", "after", "u", "v")])

    def test_only_a_job_that_uses_it_loads_hdf5(self):
        for name, expected in (("a.npy", False), ("a.npz", False), ("a.h5", True)):
            arguments = "[1]" if name == "a.npy" else '"u", [1]'
            outcome = self.job(f'Root.save("{name}", {arguments});', env={"LD_DEBUG": "libs"})
            self.assertEqual((0, expected), (outcome.status, "libhdf5" in outcome.stderr))


class Blocks(block_test.NamedBlockTests):
    EXTENSION = ".h5"

    def put(self, stem, array):
        with h5py.File(self.folder / f"{stem}.h5", "w") as file:
            file.create_dataset("u", data=array, compression="gzip" if array.ndim == 2 else None)

    def get(self, stem, name="u"):
        with h5py.File(self.folder / f"{stem}.h5") as file:
            return file[name][()]


if __name__ == "__main__":
    unittest.main()

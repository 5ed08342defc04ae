"""tools/setup.sh on pretend machines: its PATH holds mock commands only, so it installs nothing."""
import shutil
import tempfile
import unittest
from pathlib import Path

from harness import launch

ROWS = [line.split() for line in (launch.ROOT / "tools/packages.txt").read_text().splitlines()]
PRODUCT = [row[1] for row in ROWS if row[:1] == ["product"]]
TESTS = [row[1] for row in ROWS if row[:1] == ["tests"]]
OPTIONAL = [row[1] for row in ROWS if row[2:3] == ["optional"] and row[0] == "product"]
MOCKS = {
    "id": 'echo "$MOCK_UID"',
    "invoke-rc.d": 'echo "$2 $3" >>services',
    "update-rc.d": 'echo "$*" >>services',
    "sudo": '[[ $1 == -n ]] && exit "$MOCK_SUDO_STATUS"; MOCK_UID=0 exec "$@"',
    "dpkg-query": '[[ " $(<installed) " == *" $3 "* ]] && echo installed || echo not-installed',
    # As in a fresh container, apt knows no package until its lists are updated.
    "apt-cache": '[[ -e updated && " $MOCK_OFFERS " == *" $2 "* ]] && echo "  Candidate: 1:1.0"',
    "apt-get": '''[[ $MOCK_UID == 0 ]] || exit 100
                  [[ $* == *update* ]] && { : >updated; exit; }
                  [[ $MOCK_APT_STATUS == 0 ]] || exit "$MOCK_APT_STATUS"
                  all=$*; printf ' %s' "${all#*recommends}" >>installed''',
}


class Setup(unittest.TestCase):
    def set_up(self, *groups, installed=(), offers="llvm-19-dev", without=(), extra=(), uid=0, sudo=0, apt=0):
        """Runs the script, and notes what it added and whether it updated the lists."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for name in ("bash", "env", "dirname", "true"):
                (folder / name).symlink_to(shutil.which(name))
            for name, body in (MOCKS | dict.fromkeys(extra, ":")).items():
                if name not in without:
                    (folder / name).write_text(f"#!{shutil.which('bash')}\n{body}\n")
                    (folder / name).chmod(0o755)
            (folder / "installed").write_text(" ".join(installed))
            (folder / "services").touch()
            outcome = launch.run([launch.ROOT / "tools/setup.sh", *groups], folder, {
                "PATH": scratch, "CXX": "c++", "MOCK_UID": str(uid), "MOCK_SUDO_STATUS": str(sudo),
                "MOCK_APT_STATUS": str(apt), "MOCK_OFFERS": offers})
            self.added = (folder / "installed").read_text().split()[len(installed):]
            self.services = (folder / "services").read_text().splitlines()
            self.updated = (folder / "updated").exists()
            return outcome

    def test_a_fresh_machine_gets_the_groups_asked_for(self):
        self.assertEqual(0, self.set_up("product").status)
        self.assertEqual([*PRODUCT, "llvm-19-dev"], self.added)
        self.assertEqual(0, self.set_up("product", "tests").status)
        self.assertEqual([*PRODUCT, *TESTS, "llvm-19-dev"], self.added)

    def test_only_what_is_missing_is_installed(self):
        self.set_up("product", installed=[*PRODUCT[1:], "llvm-17-dev"])
        self.assertEqual(PRODUCT[:1], self.added)

    def test_only_the_daemons_that_it_installed_are_switched_off(self):
        self.set_up("tests", installed=["munge", "slurmd"])
        self.assertEqual(["slurmctld stop", "slurmctld disable"], self.services)

    def test_a_complete_machine_is_left_alone(self):
        outcome = self.set_up("product", installed=[*PRODUCT, "llvm-16-dev"])
        self.assertEqual((0, "", [], False), (outcome.status, outcome.stderr, self.added, self.updated))

    def test_the_newest_supported_llvm_is_picked(self):
        self.set_up("product", offers="llvm-15-dev llvm-16-dev llvm-18-dev llvm-20-dev")
        self.assertEqual([*PRODUCT, "llvm-18-dev"], self.added)

    def test_no_llvm_is_no_error(self):
        outcome = self.set_up("product", offers="llvm-15-dev")
        self.assertEqual((0, PRODUCT), (outcome.status, self.added))
        self.assertIn("interpreted", outcome.stderr)

    def test_sudo_is_used_when_not_root(self):
        self.assertEqual(0, self.set_up("product", uid=1000).status)
        self.assertEqual([*PRODUCT, "llvm-19-dev"], self.added)

    def test_without_rights_or_apt_the_missing_are_listed(self):
        for machine in ({"uid": 1000, "sudo": 1}, {"uid": 1000, "without": ["sudo"]},
                        {"without": ["apt-get", "apt-cache", "dpkg-query"]}):
            with self.subTest(machine):
                outcome = self.set_up("product", extra=["cmake"], **machine)
                listed = [line.strip() for line in outcome.stderr.splitlines() if line.startswith("  ")]
                self.assertEqual((1, []), (outcome.status, self.added))
                self.assertEqual([name for name in PRODUCT if name not in ("cmake", *OPTIONAL)], listed)

    def test_a_site_that_provides_everything_needs_no_rights(self):
        commands = [row[2].removeprefix("command:") for row in ROWS if row[:1] == ["product"] and "command:" in row[2]]
        self.assertEqual(0, self.set_up("product", uid=1000, sudo=1, extra=commands).status)

    def test_a_failed_install_fails(self):
        self.assertEqual(100, self.set_up("product", apt=100).status)

    def test_an_unknown_group_is_refused(self):
        self.assertEqual((2, 2), (self.set_up("produce").status, self.set_up().status))


if __name__ == "__main__":
    unittest.main()

"""What each fuzz target starts from: some inputs, and the words of its dictionary."""
import itertools
import random
import re
import struct
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def programs(longest):
    texts = (re.sub(rb"(?m)^// .*\n", b"", path.read_bytes())
             for folder in ("apps", "tests/cases") for path in sorted((ROOT / folder).rglob("*.chor")))
    return [text for text in texts if len(text) <= longest]


def program_words():
    """Every spelling that the lexer knows, the checker's own names, and characters that get a hint."""
    spellings = re.findall(r'\{"([^"\\]+)", ', (ROOT / "lib/syntax/token.cpp").read_text())
    return [word.encode() for word in spellings + r"""
        int float f32 i32 u8 u32 u64 bool string io pure on from left right Option Some None Range
        scatter gather reduce scan shift rotate alltoall farm steer explore sum index size subset
        teams Teams exchange cartesian Grid2 halo redistribute
        "{ }" {{ :8.3f} \u{ \n /* */ /// #! 0x 0b 1e 1.5 9223372036854775808 “ ’ – é Δ 𝐀""".split()]


def messages():
    """For each shape, bytes that are mostly small numbers, as lengths and variants are."""
    generator = random.Random(1)
    return [bytes([shape, *generator.choices([0, 0, 0, 1, 1, 2, 3, 97], k=length)])
            for shape in range(16) for length in (1, 2, 3, 4, 6, 9, 17, 24)]


def tables():
    texts = [
        'name,width,n\na,1.5,2\n"b, ""c""\nd",-2e3,\n\'=x,NA,7\n',
        "Report\n\nStadt;Größe;Preis\nKöln;1.234,5;3 €\nBonn;0,5;12 %\nTotal;1.235;15\n",
        'sep=|\r\n"2019"|"2020"\r\n1|2\r\n3|4\r\n',
        "# x y\n1.0e+00   2\n 3 nan\n",
        "% run 1\n#! FIELDS s t\n# [m] [s]\ncg  1.5D+00 # note\n#x 2\n---\nb c  2.0*****\n",
        '"x" "y"\n"1" NA 2\n"2" 1.5 3\n',
        'VARIABLES = "X" Y\nZONE T="a", I=2\n1.0E+00-2.0E+00\n3 4\n',
        "2\nx y z\nO 1.0E+002.0D+00-0.25\nH 0.1234-100 0.25-0.50\n",
        ",2019,2020\n@a,1,2\n#fff,3,4\n",
        "a\tb\t\r(1,200)\t$5\t\r−3\t1 000\t\r"]
    return [bytes([settings]) + text.encode(encoding, "replace") for text in texts
            for settings, encoding in [*((n, "utf-8") for n in range(9)), (0, "utf-16"), (0, "utf-8-sig"),
                                       (0, "cp1252"), (0, "utf-16-be")]]


def table_words():
    return [word.encode() for word in [*',;|\t"\r\n#\'=%€\u00a0\ufeff', '""', "\r\n", "sep=", "Total", "NA", "inf",
                                       "# ", "//", "---", "****", "D+0", "#N/A",
                                       "1,234", "1.234,5", "1e400", "2019", "9007199254740993"]]


def documents():
    return [rb'{"a": [1, -2, 3.5e-7, true, null, {}], "b\n": "\u00e9\ud83d\ude00\""}',
            b'[NaN,\n -Infinity, "NaN", [[]]]', b"18446744073709551616"]


def arrays():
    for descr, order, shape in itertools.product(
            ["<f8", ">f4", "<f2", "<f16", "<i8", ">i2", "<u8", "|u1", "|b1", ">c8"],
            [False, True], [(), (3,), (2, 2, 2)]):
        header = repr({"descr": descr, "fortran_order": order, "shape": shape}).encode() + b"\n"
        prefix = struct.pack("<BBI", 2, 0, len(header)) if order else struct.pack("<BBH", 1, 0, len(header))
        yield b"\x93NUMPY" + prefix + header + bytes(8 * int(descr[2:]))


def array_words():
    return [b"True", b"False", b"0, ", b"1, ", b"L", b"4294967296, ", b"9223372036854775807", b"<c16", b"[", b"PK"]

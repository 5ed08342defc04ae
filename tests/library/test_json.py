"""JSON, against Python's."""
import gzip
import json
import random
import struct
import unittest

from job_test import JobTest

TYPES = """
struct Run { name: string, dt: float, steps: int, tags: [string], note: Option<string> }
struct Config { runs: [Run], limits: Map<string, u8> }
enum Shape { Dot, Disc(float), Box(int, int) }
enum List { Nil, Next(List) }
struct Placed { at: [loc] }
fn show<T>(x: T) -> string { to_json(x) }
fn nest(n: int) -> List { var list = List::Nil; for i in 0..n { list = List::Next(list); } list }
"""
# A type, a value of it, and its JSON.
FORMS = [
    ("(int, u64, bool, ())", "(-5, 18446744073709551615, true, ())", "[-5,18446744073709551615,true,[]]"),
    ("[float]", "[1.0, -0.0, 1.0e-300, INFINITY, -INFINITY]", '[1.0,-0.0,1e-300,"Infinity","-Infinity"]'),
    ("[f32]", "[0.1, 7.038531e-26]", None),
    ("string", r'"é \"q\" \\ \n\u{1}😀"', r'"é \"q\" \\ \n\u0001😀"'),
    ("[Option<Option<int>>]", "[None, Some(None), Some(Some(1))]", "[null,[null],[1]]"),
    ("[Shape]", "[Shape::Dot, Shape::Disc(0.5), Shape::Box(1, 2)]", '["Dot",{"Disc":0.5},{"Box":[1,2]}]'),
    ("Map<string, int>", 'to_map([("b", 1), ("a", 2)])', '{"b":1,"a":2}'),
    ("Map<int, bool>", "to_map([(7, true)])", '{"7":true}'),
    ("Map<(int, string), int>", 'to_map([((1, "a"), 2)])', r'{"[1,\"a\"]":2}'),
    ("Map<Shape, int>", "to_map([(Shape::Dot, 1), (Shape::Disc(1.0), 2)])", r'{"Dot":1,"{\"Disc\":1.0}":2}'),
    ("complex", "complex(1.0, -2.0)", '{"re":1.0,"im":-2.0}'),
    ("Array2<int>", "reshape([1, 2, 3, 4, 5, 6], (2, 3))", "[[1,2,3],[4,5,6]]"),
    ("Table", 'read_csv("t.csv")', '{"a":["1.5","2"],"b":["x, y",""]}'),
    ("Rng", "new_rng(1)", None),
]


class Json(JobTest):
    def test_each_form_is_written_and_read_back(self):
        (self.folder / "t.csv").write_text('a,b\n1.5,"x, y"\n2,\n')
        lines = self.printed("Root.{" + "".join(
            f"{{ let x: {type} = {value}; print(show(x)); print(parse_json::<{type}>(to_json(x)) == x); }};"
            for type, value, _ in FORMS) + "};", TYPES)
        for (type, _, expected), text, same in zip(FORMS, lines[::2], lines[1::2], strict=True):
            with self.subTest(type):
                json.loads(text, parse_constant=self.fail)
                self.assertEqual((expected or text, "true"), (text, same))

    def test_what_python_writes(self):
        runs = [{"steps": 1e3, "dt": 1, "extra": {"a": [1, {}]}, "name": "é😀 NaN", "tags": []},
                {"name": "", "dt": float("nan"), "steps": -2**63, "tags": ["a"], "note": "x"}]
        text = json.dumps({"runs": runs, "limits": {f"k{i}": i for i in range(200)}}, indent=2)
        for data in (text.encode(), text.encode("utf-16"), gzip.compress(text.encode("utf-8-sig"))):
            (self.folder / "a.json").write_bytes(data)
            printed = self.printed('''Root.{ var c: Config = read_json("a.json"); print(to_json(c.runs));
                for i in 200..300 { insert(&c.limits, "k{i}", 0); }
                print(sum(tabulate(300, |i| expect(get(c.limits, "k{i}"), "lost") as int))); };''', TYPES)
            self.assertEqual([{"name": "é😀 NaN", "dt": 1.0, "steps": 1000, "tags": [], "note": None},
                              {**runs[1], "dt": "NaN"}], json.loads(printed[0]))
            self.assertEqual(str(sum(range(200))), printed[1])

    def test_every_float_keeps_its_bits(self):
        generator = random.Random(1)
        numbers = [x for x in struct.unpack("500d", generator.randbytes(4000)) if x == x]
        (self.folder / "a.json").write_text(json.dumps(numbers))
        self.assertEqual(numbers, json.loads(self.printed('Root.print(to_json(read_json::<[float]>("a.json")));')[0]))

    def test_errors_name_the_place_and_the_type(self):
        run = '{"name": "a", "dt": 0.1, "steps": 1, "tags": []}'
        for type, text, message in [
            ("Config", f'{{"runs": [{run}, {run.replace("0.1", "null")}]}}',
             "a.json, at runs[1].dt: expected `float`, found null"),
            ("Config", '{"runs": [], "limit": {}}', 'a.json: the key "limits" is missing, for the `Map<string, u8>` in '
                                                    '`Config`; the object has "runs", "limit"'),
            ("Config", '{"limits": {"a b": 256}}', 'at limits["a b"]: expected `u8`, found the number 256'),
            ("Config", '{"runs": [], "runs": []}', 'the key "runs" is there twice'),
            ("Map<int, int>", '{"1": 1, "1.0": 2}', 'the key "1.0" is there twice'),
            ("Map<int, int>", '{"x": 1}', 'in the key "x"'),
            ("[int]", "[1.5]", "at [0]: expected `int`, found the number 1.5"),
            ("[int]", "[9223372036854775808]", "expected `int`"),
            ("[f32]", "[1e39]", "expected `f32`"),
            ("[int]", '["1"]', 'found the string "1"'),
            ("(int, int)", "[1, 2, 3]", "as an array of 2, found an array of 3"),
            ("Array2<int>", "[[1, 2], [3]]", "at [1]: expected an array of 2, like the first"),
            ("Shape", '"Ring"', 'has no variant "Ring"; it has "Dot", "Disc", "Box"'),
            ("Shape", '"Disc"', 'expected `Shape` as {"Disc": ...}'),
            ("[int]", "[1,\n 2,]", "a.json, line 2, column 4: this is not JSON: unexpected ']'"),
            ("[int]", "[1] 2", "line 1, column 5: this is not JSON"),
            ("[int]", "", "this is not JSON: unexpected end of input"),
            ("[float]", "[1e999]", "number overflow"),
            ("[int]", "[" * 1_000_000, "a.json is nested more than 1000 levels deep"),
        ]:
            with self.subTest(text[:60]):
                (self.folder / "a.json").write_text(text)
                self.assert_stops(1, message, f'Root.read_json::<{type}>("a.json");', TYPES)

    def test_the_limit_on_nesting(self):
        deepest = "Root.print(parse_json::<List>(to_json(nest(1000))) == nest(1000));"
        self.assertEqual(["true"], self.printed(deepest, TYPES))
        self.assert_stops(1, "nested more than 1000 levels deep", "Root.to_json(nest(1001));", TYPES)

    def test_types_that_have_no_json(self):
        for code, declarations in [("to_json(Root)", ""), ("to_json([World])", ""), ("to_json(|x: int| x)", ""),
                                   ('parse_json::<Option<Placed>>("null")', TYPES),
                                   ('read_json::<(int, Handle)>("a")', "extern type Handle;")]:
            with self.subTest(code):
                self.assert_stops(2, "needs data with no location, grid, type, function", f"Root.{code};", declarations)
        self.assert_stops(2, "nothing says which type `parse_json` should read", 'Root.parse_json("1");')
        self.assert_stops(1, "JSON cannot hold a `loc`", "Root.show([Root]);", TYPES)


if __name__ == "__main__":
    unittest.main()

"""Writes random array statements in lqc, and carries each out in NumPy as it goes."""
import random
from dataclasses import dataclass

import numpy

DTYPES = {"float": numpy.float64, "f32": numpy.float32, "int": numpy.int64, "i32": numpy.int32, "u8": numpy.uint8}
LANES = 32


@dataclass
class Expression:
    text: str
    value: numpy.ndarray


def ordered_sum(array):
    """The order that the manual gives."""
    if array.dtype.kind != "f":
        return array.sum(dtype=array.dtype)
    lanes = numpy.zeros(LANES, array.dtype)
    for position, element in enumerate(array.flat):
        lanes[position % LANES] += element
    total = array.dtype.type(0)
    for pair in lanes[:LANES // 2] + lanes[LANES // 2:]:
        total += pair
    return total


def listed(items):
    return str(items[0]) if len(items) == 1 else f"({', '.join(map(str, items))})"


class Function:
    """One function of a program. `printed` has what it should print."""

    def __init__(self, name, seed):
        self.random = random.Random(seed)
        self.name = name
        self.type = self.random.choice(["float", "float", "f32", "int", "i32", "u8"])
        self.dtype = DTYPES[self.type]
        self.is_real = self.type in ("float", "f32")
        self.lines, self.helpers, self.printed = [], [], []
        self.arrays = {}
        axes = self.random.choice([1, 1, 2, 2, 2, 3, 4])
        self.side = self.random.choice({1: [5, 40, 1100], 2: [4, 9, 45], 3: [3, 14], 4: [3, 7]}[axes])
        for index in range(3):
            self.declare(index, axes)
        for _ in range(5):
            self.random.choice([self.assign, self.assign, self.update, self.replace, self.lend, self.reduce])()
        for place, value in self.arrays.items():
            self.show(place, value)

    def text(self):
        return "\n".join([*self.helpers, f"fn {self.name}() {{", *(f"  {line}" for line in self.lines), "}"])

    def declare(self, index, axes):
        shape = [self.side + self.random.randrange(3) for _ in range(axes)]
        count = int(numpy.prod(shape))
        value = (numpy.arange(count) * (7 + index) % 23).astype(self.dtype)
        element = f"(i * {7 + index} % 23) as {self.type}"
        if self.is_real:
            value, element = value / self.dtype(7), f"{element} / 7.0"
        made = f"reshape(tabulate({count}, |i| {element}), {listed(shape)})"
        wrapped, place = self.random.choice([("{}", "a{}"), ("{}", "a{}"), ("[{}]", "a{}[0]"), ("(0, {})", "a{}.1")])
        self.lines.append(f"var a{index} = {wrapped.format(made)};")
        self.arrays[place.format(index)] = value.reshape(shape)

    def show(self, text, value):
        self.lines.append(f"print({text});")
        self.printed.append(value.copy())

    def some_shape(self):
        axes = self.random.randint(1, next(iter(self.arrays.values())).ndim)
        return [self.random.choice([0, 1, 2, self.side // 2] + [self.side - 1] * 3 + [self.side] * 3)
                for _ in range(axes)]

    def subscript(self, extent, wanted):
        """A range of `wanted` indices, as text and as a Python slice."""
        steps = [k for k in (1, 1, 1, 1, -1, 2, -2, 3) if (wanted - 1) * abs(k) < extent]
        step = self.random.choice(steps)
        span = 0 if wanted == 0 else min((wanted - 1) * abs(step) + 1 + self.random.randrange(abs(step)), extent)
        begin = self.random.randint(0, extent - span)
        end = begin + span
        text = f"{begin or ''}..{'' if end == extent and step == 1 else end}"
        if step != 1:
            text += f" by {step}"
        if self.random.random() < 0.2:
            self.lines.append(f"let r{len(self.lines)} = {begin}..{end}{f' by {step}' if step != 1 else ''};")
            text = f"r{len(self.lines) - 1}"
        if step > 0 or span == 0:
            return text, slice(begin, end, abs(step))
        return text, slice(end - 1, begin - 1 if begin > 0 else None, step)

    def part(self, shape, place=None):
        """A slice of this shape. Its value is a view."""
        place = place or self.random.choice(list(self.arrays))
        array = self.arrays[place]
        if list(array.shape) == shape and self.random.random() < 0.7:
            return Expression(place, array)
        kept = sorted(self.random.sample(range(array.ndim), len(shape)))
        subscripts = []
        for axis, extent in enumerate(array.shape):
            if axis not in kept:
                index = self.random.randrange(extent)
                subscripts.append((str(index), index))
            elif shape[kept.index(axis)] > extent:
                return None
            else:
                subscripts.append(self.subscript(extent, shape[kept.index(axis)]))
        texts, indices = zip(*subscripts)
        return Expression(f"{place}[{', '.join(texts)}]", array[indices])

    def leaf(self, shape):
        order = self.random.sample(range(len(shape)), len(shape))
        if len(shape) > 1 and self.random.random() < 0.25:
            inner = self.part([shape[order.index(axis)] for axis in range(len(shape))])
            if inner:
                is_reversed = order == sorted(order, reverse=True)
                return Expression(f"transpose({inner.text}{'' if is_reversed else ', ' + listed(order)})",
                                  inner.value.transpose(order))
        return self.part(shape) or Expression(f"full({listed(shape)}, 3 as {self.type})",
                                              numpy.full(shape, 3, self.dtype))

    def scalar(self):
        number = self.random.choice([0.5, 0.25, 1.5] if self.is_real else [1, 2, 5])
        return Expression(str(number), self.dtype(number))

    def expression(self, shape, depth):
        if depth == 0:
            return self.leaf(shape)
        a = self.expression(shape, depth - 1)
        b = self.scalar() if self.random.random() < 0.3 else self.expression(shape, self.random.randrange(depth))
        if self.random.random() < 0.5:
            a, b = b, a
        forms = [("({} + {})", numpy.add), ("({} - {})", numpy.subtract), ("max({}, {})", numpy.maximum),
                 ("min({}, {})", numpy.minimum), ("map({} * {}, |x| -x)", lambda x, y: -(x * y))]
        if self.is_real:
            forms += [("sqrt(abs({} * {}))", lambda x, y: numpy.sqrt(abs(x * y))),
                      ("({} / (abs({}) + 1.0))", lambda x, y: x / (abs(y) + self.dtype(1)))]
        else:
            forms += [("({} ^ {})", numpy.bitwise_xor), ("({} % (({} & 7) + 1))", self.remainder)]
        text, apply = self.random.choice(forms)
        return Expression(text.format(a.text, b.text), apply(a.value, b.value).astype(self.dtype))

    def remainder(self, x, y):
        return numpy.fmod(x, (y & self.dtype(7)) + self.dtype(1))

    def target_and_value(self):
        shape = self.some_shape()
        value = self.expression(shape, self.random.randrange(3))
        return self.part(shape), Expression(value.text, value.value.copy())

    def assign(self):
        target, value = self.target_and_value()
        if target and target.text not in self.arrays and self.random.random() < 0.15:
            value = self.scalar()
        if target:
            self.lines.append(f"{target.text} = {value.text};")
            target.value[...] = value.value

    def update(self):
        target, value = self.target_and_value()
        if target:
            symbol, apply = self.random.choice([("+", numpy.add), ("-", numpy.subtract)])
            self.lines.append(f"{target.text} {symbol}= {value.text};")
            target.value[...] = apply(target.value, value.value)

    def replace(self):
        """A copy must not change when its original is assigned."""
        place = self.random.choice(list(self.arrays))
        old, copy = self.arrays[place], f"old{len(self.lines)}"
        keeps_copy = self.random.random() < 0.5
        if keeps_copy:
            self.lines.append(f"let {copy} = {place};")
        value = self.expression(self.random.choice([list(old.shape), list(old.shape[::-1])]), 1)
        self.lines.append(f"{place} = {value.text};")
        self.arrays[place] = value.value.copy()
        if keeps_copy:
            self.show(copy, old)

    def lend(self):
        target, value = self.target_and_value()
        if not target:
            return
        kind = f"Array{target.value.ndim}<{self.type}>"
        helper = f"{self.name}_{len(self.helpers)}"
        body = self.random.choice(["to += more;", "to = to + more;", "let old = to; to -= old; to += old + more;"])
        self.helpers.append(f"fn {helper}(inout to: {kind}, more: {kind}) {{ {body} }}")
        self.lines.append(f"{helper}(&{target.text}, {value.text});")
        target.value[...] += value.value

    def reduce(self):
        shape = self.some_shape()
        a, b = (self.expression(shape, self.random.randrange(2)) for _ in range(2))
        self.show(f"sum({a.text})", ordered_sum(a.value))
        self.show(f"dot({a.text}, {b.text})", ordered_sum(a.value * b.value))
        if a.value.size > 0:
            self.show(f"max({a.text})", a.value.max())
            self.show(f"min({b.text})", b.value.min())

"""The part of TextMate's tokeniser that the grammar uses. Its patterns mean the same to `re` and Oniguruma."""
import re


def expand(rules, grammar):
    for rule in rules:
        rule = grammar["repository"][rule["include"][1:]] if "include" in rule else rule
        yield from [rule] if "match" in rule or "begin" in rule else expand(rule["patterns"], grammar)


def scopes(text, grammar):
    """For each line, the innermost scope of each character."""
    stack = [grammar | {"name": ""}]
    for line in text.split("\n"):
        found, at = [], 0
        while True:
            inside = stack[-1]
            rules = [(inside["end"], None)] if "end" in inside else []
            rules += [(rule.get("match", rule.get("begin")), rule) for rule in expand(inside["patterns"], grammar)]
            matches = [(match, rule) for pattern, rule in rules if (match := re.compile(pattern).search(line, at))]
            match, rule = min(matches, key=lambda pair: pair[0].start(), default=(None, None))
            found += [inside["name"]] * ((match.start() if match else len(line)) - at)
            if not match:
                break
            owner = rule or stack.pop()
            found += [owner.get("name", inside["name"])] * len(match[0])
            for group, capture in owner.get("captures", {}).items():
                found[slice(*match.span(int(group)))] = [capture["name"]] * len(match[int(group)])
            if rule and "begin" in rule:
                stack.append({"name": inside["name"]} | rule)
            at = match.end()
        yield found

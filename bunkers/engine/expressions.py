"""Formulas: arithmetic on named inputs, parsed into a whitelisted tree and worked out exactly."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from audit.refusals import Refusal
from bunkers.engine import numbers

LONGEST_FORMULA = 500
ENDS = ("low", "high")

Terms = Mapping[str, Fraction]
_Step = Callable[[Terms], Fraction]
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_FUNCTIONS: dict[str, Callable[[list[Fraction]], Fraction]] = {"min": min, "max": max, "mean": numbers.mean}


@dataclass(frozen=True)
class Expression:
    names: frozenset[str]
    evaluate: _Step
    """Takes each name, and `name.low` and `name.high`. Raises ZeroDivisionError."""


@lru_cache(maxsize=2048)
def parse(formula: str) -> Expression:
    source = " ".join(formula.split())
    if len(source) > LONGEST_FORMULA:
        raise Refusal(f"a formula has at most {LONGEST_FORMULA} characters")
    names: set[str] = set()

    def build(node: ast.expr) -> _Step:
        match node:
            case ast.Constant(value=int() | float()):
                constant = Fraction(numbers.parse(ast.get_source_segment(source, node) or "", "formula"))
                return lambda _: constant
            case ast.Name(id=name):
                names.add(name)
                return operator.itemgetter(name)
            case ast.Attribute(value=ast.Name(id=name), attr=end) if end in ENDS:
                names.add(name)
                return operator.itemgetter(f"{name}.{end}")
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                inner = build(operand)
                return lambda terms: -inner(terms)
            case ast.BinOp(op=sign) if type(sign) in _OPERATORS:
                apply, left, right = _OPERATORS[type(sign)], build(node.left), build(node.right)
                return lambda terms: apply(left(terms), right(terms))
            case ast.Call(func=ast.Name(id=name), args=[_, *_], keywords=[]) if name in _FUNCTIONS:
                arguments = [build(argument) for argument in node.args]
                return lambda terms: _FUNCTIONS[name]([argument(terms) for argument in arguments])
        raise Refusal(
            f'"{ast.unparse(node)}" is not allowed in a formula. '
            "Use numbers, names, name.low, name.high, + - * /, min, max and mean"
        )

    try:
        evaluate = build(ast.parse(source, mode="eval").body)
    except (SyntaxError, ValueError, RecursionError):
        raise Refusal(f'the formula "{source}" is not arithmetic') from None
    return Expression(frozenset(names), evaluate)

"""Arithmetic on named parameters. The text is parsed here and never executed.

Python's own parser is not used, because it would refuse the most natural name of all: lambda.
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import read_digits
from reliagui.inputs.schema import unknown

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME.pattern}|\*\*|\S")
_OPERATOR_SPELLINGS = {"−": "-", "×": "*", "·": "*"}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "min": min,
    "max": max,
}
_SYNTAX_HELP = "use numbers, parameters, + - * / **, brackets, exp, log, sqrt, min and max"
_MAX_DEPTH = 100
_MAX_CHARACTERS = 20_000


class Amount(NamedTuple):
    """A number with its dimension. Times are in hours, and rates are per hour."""

    value: float
    hours: float = 0
    """The power of hours in its unit: 1 for a time and −1 for a rate."""


def evaluate(text: str, parameters: Mapping[str, Amount]) -> Amount:
    """Return the value of a formula. Raises Refusal, with the cause."""
    if len(text) > _MAX_CHARACTERS:
        raise Refusal(f"the expression is longer than the limit of {_MAX_CHARACTERS} characters")
    try:
        return _Parser(text, parameters).parse()
    except Refusal as refusal:
        raise Refusal(f"in {quoted(text)}, {refusal}") from None
    except OverflowError:
        raise Refusal(f"{quoted(text)} overflows: it is too large to calculate") from None
    except ZeroDivisionError:
        raise Refusal(f"{quoted(text)} divides by zero") from None
    except ValueError:
        raise Refusal(f"{quoted(text)} takes a root, logarithm or power that has no real value") from None


def with_names_changed(text: str, names: Mapping[str, str]) -> str:
    """Return the formula with its parameters renamed. The name of a function is left as it is."""

    def renamed_token(token: re.Match[str]) -> str:
        return token[0] if text[token.end() :].lstrip().startswith("(") else names.get(token[0], token[0])

    return _TOKEN.sub(renamed_token, text)


def _finite(value: float, hours: float) -> Amount:
    if not math.isfinite(value):
        raise OverflowError
    return Amount(value, hours)


class _Parser:
    """A recursive-descent parser that evaluates as it reads. Its grammar is:

        sum     = product {("+" | "-") product}
        product = signed {("*" | "/") signed}
        signed  = ("+" | "-") signed | atom ["**" signed]
        atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"

    The tokens are held in reverse, so that the next one is the last.
    """

    def __init__(self, text: str, parameters: Mapping[str, Amount]) -> None:
        self._tokens = [_OPERATOR_SPELLINGS.get(token, token) for token in reversed(_TOKEN.findall(text))]
        self._parameters = parameters
        self._depth = 0

    def parse(self) -> Amount:
        amount = self._sum()
        if self._tokens:
            raise self._unexpected(self._tokens[-1])
        return amount

    def _take(self, *wanted: str) -> str:
        """Remove and return the next token if it is one of `wanted`. Otherwise return ""."""
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else ""

    def _sum(self) -> Amount:
        """Parse a sum. Dimensions are not checked: the sum takes that of its first term that has one."""
        total = self._product()
        while sign := self._take("+", "-"):
            term = self._product()
            total = _finite(total.value + (term.value if sign == "+" else -term.value), total.hours or term.hours)
        return total

    def _product(self) -> Amount:
        product = self._signed()
        while sign := self._take("*", "/"):
            factor = self._signed()
            if sign == "*":
                product = _finite(product.value * factor.value, product.hours + factor.hours)
            else:
                product = _finite(product.value / factor.value, product.hours - factor.hours)
        return product

    def _signed(self) -> Amount:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise Refusal(f"brackets are nested deeper than the limit of {_MAX_DEPTH}")
        if sign := self._take("+", "-"):
            inner = self._signed()
            amount = Amount(inner.value if sign == "+" else -inner.value, inner.hours)
        else:
            amount = self._atom()
            if self._take("**"):
                power = self._signed().value
                amount = _finite(math.pow(amount.value, power), amount.hours * power)
        self._depth -= 1
        return amount

    def _atom(self) -> Amount:
        if not self._tokens:
            raise Refusal("something is missing at the end")
        token = self._tokens.pop()
        if token == "(":
            return self._after_closing_bracket(self._sum())
        if re.match(r"\.?[0-9]", token):
            return Amount(float(read_digits(token)))
        if not NAME.fullmatch(token):
            raise self._unexpected(token)
        if self._take("("):
            return self._call(token)
        if token not in self._parameters:
            raise Refusal(unknown(token, list(self._parameters), "is not a parameter"))
        return self._parameters[token]

    def _call(self, name: str) -> Amount:
        if name not in _FUNCTIONS:
            raise Refusal(f"{quoted(name)} is not a function that is allowed; {_SYNTAX_HELP}")
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        if name in ("min", "max"):
            if len(arguments) == 1:
                raise Refusal(f"{name} takes two or more values")
        elif len(arguments) > 1:
            raise Refusal(f"{name} takes one value")
        # min and max keep the dimension of their arguments, sqrt halves its power, and exp and log have none.
        hours = next((argument.hours for argument in arguments if argument.hours), 0)
        hours *= {"min": 1, "max": 1, "sqrt": 0.5}.get(name, 0)
        return self._after_closing_bracket(
            _finite(_FUNCTIONS[name](*(argument.value for argument in arguments)), hours)
        )

    def _after_closing_bracket(self, amount: Amount) -> Amount:
        """Consume the closing bracket that must come next, and return `amount` unchanged."""
        if not self._take(")"):
            raise self._unexpected(self._tokens[-1]) if self._tokens else Refusal("a bracket is not closed")
        return amount

    @staticmethod
    def _unexpected(token: str) -> Refusal:
        advice = {"^": "write a power with **", ",": "write decimals with a point here"}.get(token, _SYNTAX_HELP)
        return Refusal(f"{quoted(token)} is not allowed there; {advice}")

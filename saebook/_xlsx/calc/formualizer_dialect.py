"""Formula text for formualizer, with calls of our own XL.* functions wherever it departs from Excel."""

from saebook._xlsx.calc.dialect import Dialect
from saebook._xlsx.calc.signatures import GIVES_TEXT, parameters
from saebook._xlsx.calc.syntax import COMPARISONS, SPAN, Atom, Call, Chain, Node, Ref
from saebook._xlsx.references import Reference


class FormualizerDialect(Dialect):
    def root(self, tree: Node) -> str:
        if isinstance(tree, Chain) and tree.symbols[-1] in "+-" and not tree.many:
            # Excel makes a last addition or subtraction that nearly cancels exactly zero.
            rest = self.joined(Chain(tree.symbols[:-1], tree.args[:-1]), self.operand)
            return f"XL.{'ADD' if tree.symbols[-1] == '+' else 'SUBTRACT'}({rest},{self.operand(tree.args[-1])})"
        return self.node(tree)

    def chain(self, chain: Chain) -> str:
        if chain.symbols[0] == "&":
            return f"XL.JOIN({','.join(map(self.node, chain.args))})"
        if chain.symbols[0] not in COMPARISONS:
            return self.joined(chain, self.node if chain.symbols[0] == SPAN else self.operand)
        text = self.node(chain.args[0])
        for symbol, arg in zip(chain.symbols, chain.args[1:], strict=True):
            text = f'XL.COMPARE({text},"{symbol}",{self.node(arg)})'
        return text

    def call(self, call: Call) -> str:
        if call.name == "@":
            return f"(@{self.node(call.args[0])})"
        if call.lifted:
            return f'XL.EACH("{call.name}","{call.lifted}",{",".join(self._arguments(call))})'
        if call.name in {"ROW", "COLUMN", "ROWS", "COLUMNS"} and len(call.args) == 1:
            return self._measure(call)
        return super().call(call)

    def function(self, call: Call) -> str:
        args = self._arguments(call)
        if call.name == "INDIRECT" and args:
            sheet = self.node(Atom("text", '"' + self.sheet.replace('"', '""') + '"'))
            return f"INDIRECT(XL.LOCATE({sheet},ROW(),COLUMN(),{','.join(args)}))"
        return f"{call.name}({','.join(args)})"

    def operand(self, node: Node) -> str:
        return f"XL.NUMBER({self.node(node)})" if self._may_be_odd_number(node) else self.node(node)

    def _arguments(self, call: Call) -> list[str]:
        writers = {"n": self.operand, "t": self._text}
        letters = parameters(call.name, len(call.args))
        return [writers.get(letter, self.node)(arg) for arg, letter in zip(call.args, letters, strict=True)]

    def _text(self, node: Node) -> str:
        literal = isinstance(node, Atom) and node.kind in {"text", "missing"}
        return self.node(node) if literal else f"XL.JOIN({self.node(node)})"

    def _may_be_odd_number(self, node: Node) -> bool:
        """Whether an operand could be text such as "1,250" or "$5", which Excel reads as a number."""
        if isinstance(node, Atom):
            return node.kind in {"text", "variable"} or (node.kind == "array" and '"' in node.text)
        if isinstance(node, Chain):
            return node.symbols[0] == "&" or (node.symbols[0] == SPAN and self.odd_numbers)
        if isinstance(node, Ref):
            return self.odd_numbers
        if node.name in {"-", "%"}:
            return False
        if node.name in {"(", "@", "IF", "IFERROR", "IFNA", "CHOOSE"}:
            return any(map(self._may_be_odd_number, node.args))
        return node.name in GIVES_TEXT or self.odd_numbers

    def _measure(self, call: Call) -> str:
        """formualizer takes ROWS(A$1:A5) in A5 for a circular reference, and gives ROW(A1:A5) as one number."""
        (arg,) = call.args
        by_row = call.name.startswith("ROW")
        if not isinstance(arg, Ref):
            text = self.node(arg)
            return (
                _run(f"{call.name}({text})", f"{call.name}S({text})", by_row) if call.many else f"{call.name}({text})"
            )

        def write(reference: Reference) -> str:
            first, last = (reference.top, reference.bottom) if by_row else (reference.left, reference.right)
            if call.name.endswith("S"):
                return str(last - first + 1)
            return _run(str(first), str(last - first + 1), by_row) if call.many else str(first)

        return self.worked_out(self.clipped(arg) if call.many else arg, write)


def _run(first: str, count: str, down: bool) -> str:
    return f"SEQUENCE({count},1,{first})" if down else f"SEQUENCE(1,{count},{first})"

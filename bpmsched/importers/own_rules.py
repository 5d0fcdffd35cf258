"""Reads the user's own ASP rules, and renames what they define so that nothing can clash with ours."""

import re

from clingo import Control, Function, SymbolType, ast

from bpmsched.importers.asp import bare_code, clingo_errors
from bpmsched.importers.text import decode_text
from bpmsched.model.messages import InputError, Source
from bpmsched.model.names import did_you_mean
from bpmsched.model.rules import OwnRules

_GIVEN = {"planned/3", "assigned/4", "role/2", "activityName/3", "holds/3"}
_READ = {"require/3", "ask/3"}
_ALLOWED = ("Rule", "Minimize", "Definition", "Defined")
_IGNORED = ("Comment", "ShowSignature", "ShowTerm")


def read_own_rules(data: bytes, file: str) -> OwnRules:
    text = decode_text(data, file, [])
    code = bare_code(text, file)
    statements: list[ast.AST] = []
    messages: list[str] = []
    try:
        ast.parse_string(text, statements.append, logger=lambda _, message: messages.append(message))
        # Grounding no part at all still finds the unsafe variables.
        control = Control(logger=lambda _, message: messages.append(message))
        control.add(text)
        control.ground([])
    except RuntimeError:
        raise clingo_errors("\n".join(messages), file) from None
    renamer = _Renamer(file, {each.name for each in statements if each.ast_type.name == "Definition"})
    lines = [renamer.statement(each) for each in statements[1:] if each.ast_type.name not in _IGNORED]
    for name, line in renamer.used.items():
        if name not in _GIVEN | renamer.defined:
            raise InputError(
                Source(file, line).says(
                    f"nothing defines {name}. {did_you_mean(name, sorted(_GIVEN | renamer.defined))}"
                )
            )
    largest = max(map(int, re.findall(r"(?<![\w'])\d+", code)), default=0)
    return OwnRules("\n".join(lines), tuple(sorted(renamer.priorities, reverse=True)), largest, Source(file))


class _Renamer(ast.Transformer):
    def __init__(self, file: str, constants: set[str]) -> None:
        self._file = file
        self._constants = constants
        self._line = 0
        self._found: set[str] = set()
        self.priorities: set[int] = set()
        self.defined: set[str] = set()
        self.used: dict[str, int] = {}

    def statement(self, statement: ast.AST) -> str:
        self._line = statement.location.begin.line
        kind, source = statement.ast_type.name, Source(self._file, self._line)
        if kind not in _ALLOWED:
            raise InputError(
                source.says("only rules, #const, #minimize and #maximize are read. Remove this statement.")
            )
        if kind == "Defined":
            self.defined.add(f"{statement.name}/{statement.arity}")
            return ""
        self._found = set()
        if kind == "Rule":
            self.visit(statement.head)
            self.defined |= self._found
        renamed = self.visit(statement)
        self.used.update(dict.fromkeys(self._found - _READ, self._line))
        if kind == "Definition":
            return str(renamed.update(name=_constant(renamed.name)))
        if kind != "Minimize":
            return str(renamed)
        if not str(renamed.priority).isdigit():
            raise InputError(source.says("a priority must be a plain number, 0 or more. Write it as @1."))
        self.priorities.add(int(str(renamed.priority)))
        key = "".join(f"{term}," for term in (renamed.weight, *renamed.terms))
        body = "; ".join(map(str, renamed.body)) or "#true"
        return f"penalty(rules({renamed.priority}),({key}),{renamed.weight}) :- {body}."

    def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
        return atom.update(symbol=self._predicate(atom.symbol))

    def _predicate(self, symbol: ast.AST) -> ast.AST:
        if symbol.ast_type == ast.ASTType.Pool:
            return symbol.update(arguments=[self._predicate(each) for each in symbol.arguments])
        if symbol.ast_type == ast.ASTType.UnaryOperation:
            return symbol.update(argument=self._predicate(symbol.argument))
        self._found.add(f"{symbol.name}/{len(symbol.arguments)}")
        return symbol.update(
            name=f"own_{symbol.name}", arguments=[self.visit(each) for each in symbol.arguments]
        )

    def visit_SymbolicTerm(self, term: ast.AST) -> ast.AST:
        """`"amy"` and `amy` are the same name."""
        if term.symbol.type == SymbolType.Function and str(term.symbol) in self._constants:
            return term.update(symbol=Function(_constant(term.symbol.name)))
        plain = term.symbol.type == SymbolType.String and re.fullmatch(
            r"(?!not$)[a-z][A-Za-z0-9_]*", term.symbol.string
        )
        return term.update(symbol=Function(term.symbol.string)) if plain else term


def _constant(name: str) -> str:
    """`#const` replaces a name in the whole program, so it must be none of ours and no id of the user's."""
    return f"own'{name}"

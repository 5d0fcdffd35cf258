"""Cuts an expression into words, with one spelling for each operator."""

import re
from typing import Literal, NamedTuple

_WRAPPED = re.compile(r"[$#]?\{(.*)\}", re.DOTALL)
_STATEMENT = re.compile(r"(?:=|return\b)?(.*?)[;\s]*", re.DOTALL)
_CAST = re.compile(r"\((?:String|Integer|Long|Double|Float|Boolean|Number)\)(?=\s*[\w(])")
_WORD = re.compile(
    r"""\s*(?:
      (?P<number>(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)[LlDdFf]?(?!\w)
    | @?(?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|“[^”]*”)
    | `(?P<quoted>[^`]+)`
    | (?:bpmn2?:|fn:|\$)?(?P<name>[^\W\d]\w*\??)
    | (?P<sign>[=!]==?|<>|[<>]=?|&&|\|\||\.\.|\?\.|[-+*/%=!()\[\],.≤≥≠])
    )""",
    re.VERBOSE,
)
_SPELLINGS = {
    "=": ("==", "===", "eq"),
    "!=": ("!==", "<>", "≠", "ne"),
    "<": ("lt",),
    "<=": ("le", "≤"),
    ">": ("gt",),
    ">=": ("ge", "≥"),
    "and": ("&&",),
    "or": ("||",),
    "/": ("div",),
    "%": ("mod",),
    ".": ("?.",),
    "null": ("none", "nil", "undefined"),
    **dict.fromkeys(("not", "in", "is", "between", "empty", "true", "false"), ()),
}
_SIGNS = {spelling: sign for sign, others in _SPELLINGS.items() for spelling in (sign, *others)}
_FOREIGN = {"satisfies", "then", "else", "instanceof", "lambda"}


class UnreadableError(Exception):
    """The text is outside the language. The argument says why."""


class Word(NamedTuple):
    kind: Literal["number", "text", "name", "sign"]
    text: str


def words_of(text: str) -> list[Word]:
    """Names that follow each other are one name with spaces, as in FEEL."""
    text = _CAST.sub("", _unwrapped(text))
    words: list[Word] = []
    position = 0
    while position < len(text):
        if not (found := _WORD.match(text, position)):
            raise UnreadableError(f'"{text[position:].split()[0][:20]}" is not understood')
        position, word = found.end(), _word(found)
        if words and words[-1].kind == "name" and word.kind in ("name", "number"):
            word = Word("name", f"{words.pop().text} {word.text}")
        words.append(word)
    return words


def _unwrapped(text: str) -> str:
    for pattern in (_WRAPPED, _STATEMENT):
        if found := pattern.fullmatch(text.strip()):
            text = found[1]
    return text.strip()


def _word(found: re.Match[str]) -> Word:
    if found["number"]:
        return Word("number", found["number"])
    if found["text"]:
        return Word("text", re.sub(r"""\\(["'\\])""", r"\1", found["text"][1:-1]))
    if found["quoted"]:
        return Word("name", found["quoted"])
    written = found["name"] or found["sign"]
    if written in _FOREIGN:
        raise UnreadableError(f'"{written}" is not understood')
    if found["sign"] or written.lower() in _SIGNS:
        return Word("sign", _SIGNS.get(written.lower(), written))
    return Word("name", written)
